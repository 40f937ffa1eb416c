"""Turns a case's choices into what the reliability, costing and scheduling services take."""

from sisopt.case.choices import common_cause_shares, is_installed, mission_time
from sisopt.v1 import case_pb2, costing_pb2, reliability_pb2, scheduling_pb2

ChoiceKey = tuple[str, str, int, int, str, int]


def choice_key(choice: case_pb2.SubsystemChoice) -> ChoiceKey:
    """A hashable stand-in for a choice: subsystem, device, M, N, separation and policy."""
    architecture = choice.architecture
    return (
        choice.name,
        choice.device,
        architecture.required,
        architecture.channels,
        choice.separation,
        choice.policy,
    )


class CaseModels:
    """The services' view of one valid case. Each call returns a new message."""

    def __init__(self, case: case_pb2.Case) -> None:
        self.case = case
        self.subsystems = {subsystem.name: subsystem for subsystem in case.subsystems}
        self.devices = {device.name: device for device in case.devices}
        self._separations = {separation.name: separation for separation in case.separations}
        # A search asks for each choice at many intervals, and copying beats building.
        self._templates: dict[ChoiceKey, reliability_pb2.SubsystemModel] = {}

    def subsystem_model(
        self,
        choice: case_pb2.SubsystemChoice,
        test_interval_hours: float,
        overhaul_interval_hours: float,
    ) -> reliability_pb2.SubsystemModel:
        """The voting group. With perfect tests it has no mission time, so OP leaves it equal."""
        key = choice_key(choice)
        template = self._templates.get(key)
        if template is None:
            template = self._templates[key] = self._template(choice)
        model = reliability_pb2.SubsystemModel()
        model.CopyFrom(template)
        model.test_interval_hours = test_interval_hours
        if model.HasField("proof_test_coverage") and model.proof_test_coverage < 1:
            subsystem = self.subsystems[choice.name]
            model.mission_time_hours = mission_time(self.case, subsystem, overhaul_interval_hours)
        return model

    def equipment(
        self,
        choice: case_pb2.SubsystemChoice,
        test_interval_hours: float,
        overhaul_interval_hours: float,
    ) -> costing_pb2.Equipment:
        subsystem = self.subsystems[choice.name]
        equipment = costing_pb2.Equipment(
            device=self.devices[choice.device],
            channels=choice.architecture.channels,
            test_interval_hours=test_interval_hours,
            mission_time_hours=mission_time(self.case, subsystem, overhaul_interval_hours),
            installed=is_installed(subsystem, choice),
        )
        if choice.separation and self._separations[choice.separation].HasField("cost_factor"):
            equipment.cost_factor = self._separations[choice.separation].cost_factor
        if subsystem.HasField("partial_test"):
            equipment.partial_test.CopyFrom(subsystem.partial_test)
        return equipment

    def upkeep(self, choice: case_pb2.SubsystemChoice) -> scheduling_pb2.SubsystemUpkeep:
        return scheduling_pb2.SubsystemUpkeep(
            architecture=choice.architecture,
            policy=choice.policy,
            repair_effort_hours=self.subsystems[choice.name].repair_effort_hours,
        )

    def cost_basis(self) -> costing_pb2.CostBasis:
        case = self.case
        return costing_pb2.CostBasis(
            lifecycle=case.lifecycle,
            plant=case.plant,
            functions=case.functions,
            workforce=case.workforce,
        )

    def _template(self, choice: case_pb2.SubsystemChoice) -> reliability_pb2.SubsystemModel:
        subsystem = self.subsystems[choice.name]
        device = self.devices[choice.device]
        model = reliability_pb2.SubsystemModel(
            architecture=choice.architecture,
            du_rate_per_hour=device.du_rate_per_hour,
            dd_rate_per_hour=device.dd_rate_per_hour,
            repair_time_hours=subsystem.repair_time_hours,
            policy=choice.policy,
            cross_check=subsystem.cross_check,
            role=subsystem.role,
        )
        if device.HasField("spurious_rate_per_hour"):
            model.spurious_rate_per_hour = device.spurious_rate_per_hour
        if device.HasField("proof_test_coverage"):
            model.proof_test_coverage = device.proof_test_coverage
        if subsystem.HasField("test_time_hours"):
            model.test_time_hours = subsystem.test_time_hours
        if subsystem.HasField("partial_test"):
            model.partial_test.CopyFrom(subsystem.partial_test)
        if choice.separation:
            separation = self._separations[choice.separation]
            model.beta, model.beta_d = common_cause_shares(separation, choice.architecture)
        return model
