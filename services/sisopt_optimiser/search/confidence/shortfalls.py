"""Names `min_confidence` where it is why a search found nothing."""

from sisopt.model.case import Case
from sisopt.model.search import Infeasibility, Shortfall
from sisopt.wording import confidence_text, percent_text
from sisopt_optimiser.search.shortfalls import UNEXPLAINED


def with_unmet_confidence(case: Case, why: Infeasibility) -> Infeasibility:
    if not why.nearest:
        return why
    blamed, unmet = {each.field.partition(".")[0] for each in why.shortfalls}, []
    for index, (function, result) in enumerate(
        zip(case.functions, why.nearest.functions, strict=True)
    ):
        least, reached, place = function.min_confidence, result.confidence, f"functions[{index}]"
        if least and reached is not None and reached < least and place not in blamed:
            sentence = (
                f"{function.name} must meet its target with probability {percent_text(least)}, "
                f"but the nearest design reaches {confidence_text(reached, least)}. The rate of "
                f"{result.uncertain_devices[0].name} matters most."
            )
            unmet.append(Shortfall(f"{place}.min_confidence", sentence, least, reached))
    others = (each for each in why.shortfalls if each != UNEXPLAINED)
    return why._replace(shortfalls=(*others, *unmet)) if unmet else why
