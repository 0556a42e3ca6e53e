"""The fields in which a result keeps the standing of each of its predictions."""

from voterviz.experiments.result import Record
from voterviz.experiments.standing import Grade, Standing


class JudgedTime(Record):
    """The standing is None where no time is predicted."""

    predicted_time_standing: Grade | None = None
    predicted_time_reason: str = ""

    @property
    def time_standing(self) -> Standing | None:
        return Standing.saved(self.predicted_time_standing, self.predicted_time_reason)

    def judge_time(self, standing: Standing | None) -> None:
        self.predicted_time_standing, self.predicted_time_reason = standing or (None, "")


class JudgedChance(Record):
    predicted_exit_probability_standing: Grade | None = None
    predicted_exit_probability_reason: str = ""
    #: With fitness, how far out the theory's assumptions may put the chance.
    predicted_exit_probability_leeway: float | None = None

    @property
    def chance_standing(self) -> Standing | None:
        grade = self.predicted_exit_probability_standing
        return Standing.saved(grade, self.predicted_exit_probability_reason)

    def judge_chance(self, standing: Standing) -> None:
        self.predicted_exit_probability_standing, self.predicted_exit_probability_reason = standing
