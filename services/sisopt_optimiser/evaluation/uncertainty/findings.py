"""What experience says of the stated rates, and where a function is not sure enough."""

from collections.abc import Iterator, Sequence

from sisopt.model.case import Case
from sisopt.model.equipment import Device, plain_devices
from sisopt.model.findings import DEVICES, Code, Finding, finding
from sisopt.model.results import DesignResult
from sisopt.wording import confidence_text, counted, fit_text, listed, number_text, percent_text
from sisopt_optimiser.evaluation.missing_inputs import NAMES_IN_A_FINDING

_SIGNIFICANCE = 0.05


def contradicted_rates(devices: Sequence[Device]) -> Iterator[Finding]:
    """By one-sided Poisson tests, which are the chi-square bounds on the observed rate."""
    for device in (
        each for each in plain_devices(devices) if each.history and each.du_distribution
    ):
        from scipy.special import gammainc, gammaincc, gammaincinv

        assert device.history
        name, found, exposure = device.name, device.history.du_failures, device.exposure_hours
        expected = device.stated_du_rate_per_hour * exposure
        record = (
            f"{name} had {counted(found, 'dangerous undetected failure')} where its stated rate "
            f"expects {number_text(expected, 2)}"
        )
        used = f"{fit_text(device.du_rate_per_hour)} FIT is used"
        if found and gammainc(found, expected) < _SIGNIFICANCE:
            message = f"{record}. Experience contradicts that rate; look for a common reason."
            least = float(gammaincinv(found, _SIGNIFICANCE)) / exposure if exposure else 0.0
            if device.du_rate_per_hour < least:
                message += (
                    f" The stated rate still holds the update down: {used}, but the history alone "
                    f"shows at least {fit_text(least)} FIT. State a higher du_rate."
                )
            yield finding(Code.WORSE_THAN_STATED, name, message)
        elif gammaincc(found + 1, expected) < _SIGNIFICANCE:
            message = f"{record}, so {used}. Make sure that every failure was recorded."
            yield finding(Code.BETTER_THAN_STATED, name, message)


def confidence_findings(case: Case, result: DesignResult) -> Iterator[Finding]:
    for function, figures in zip(case.functions, result.functions, strict=True):
        least, confidence = function.min_confidence, figures.confidence
        is_allowed = figures.hardware_sil >= (function.target_sil or 0)
        if least and confidence is not None and confidence < least and is_allowed:
            yield finding(
                Code.CONFIDENCE_TOO_LOW,
                function.name,
                f"{function.name} meets its target with a probability of "
                f"{confidence_text(confidence, least)}, and needs {percent_text(least)}. The rate "
                f"of {figures.uncertain_devices[0].name} matters most.",
            )
    yield from rates_taken_as_exact(case, [result])


def rates_taken_as_exact(case: Case, designs: Sequence[DesignResult]) -> Iterator[Finding]:
    """A search for confidence would prefer such devices, just because nothing doubts them."""
    exact: dict[str, None] = {}
    unchecked: dict[str, None] = {}
    for result in designs:
        for function, figures in zip(case.functions, result.functions, strict=True):
            if figures.confidence is not None:
                built = result.design.by_subsystem
                chosen = plain_devices(built[name].device for name in function.subsystems)
                exact |= {
                    d.name: None for d in chosen if d.du_rate_per_hour and not d.du_distribution
                }
            elif function.min_confidence:
                unchecked[function.name] = None
    if unchecked:
        yield finding(
            Code.CONFIDENCE_NOT_CHECKED,
            "min_confidence",
            f"min_confidence has no effect on {listed([*unchecked], NAMES_IN_A_FINDING)}, where no "
            "device has a history or an error_factor.",
        )
    if exact:
        yield finding(
            Code.RATES_TAKEN_AS_EXACT,
            DEVICES,
            f"Confidence takes λDU of {listed([*exact], NAMES_IN_A_FINDING)} as exact, so it may "
            "be too high. Give each a history or an error_factor.",
        )
