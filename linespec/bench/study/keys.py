"""The keys of a study file: their types, limits and meanings. The docs' reference is made from these."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator


def _whole(value: Any) -> Any:
    """Accept 1e3 where a whole number is needed."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _named(item: Any) -> Any:
    """A bare name is short for {name: ...}."""
    return {"name": item} if isinstance(item, str) else item


Whole = Annotated[int, BeforeValidator(_whole)]
Count = Annotated[int, Field(ge=1), BeforeValidator(_whole)]
Positive = Annotated[float, Field(gt=0)]
Text = Annotated[str, Field(min_length=1)]
Labels = Annotated[list[str], Field(min_length=1)]
Name = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]*$")]

PAIRED_STATISTICS = ("share", "transition_width", "perfect_area", "rsnr")


def key(meaning: str, **limits: Any) -> Any:
    """A key that may be left out."""
    return Field(None, description=meaning, **limits)


class Keys(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, defer_build=True)


class Told(Keys):
    """`told`: the prior information that a method gets in place of the true values."""

    order: Count = key("The model order.")
    order_factor: Positive = key("Multiplies the order.")
    order_offset: Whole = key("Is added to the order. The result is at least 1.")
    snr_db: float = key("Sets the noise variance this far below the mean power of the samples.")
    noise_factor: Positive = key("Multiplies the noise variance.")


class Setting(Keys):
    """`by_experiment`: how a method runs in one experiment."""

    options: dict[str, Any] = key("Options that are added to the method's own.")
    told: Told = key("Replaces the method's `told`.")


class Tuning(Keys):
    """`tuning`: how `linespec tune` chose a method's options. `setup.tex` states it."""

    of: str = key("The label of the method at its defaults.")
    budget: Count = key("The number of settings that were tried.")
    seed: Whole = key("The seed of the tuning trials.")
    trials: Count = key("The tuning trials at each point.")
    space: dict[str, str] = key("The range that was searched for each option.")


class Method(Keys):
    """An item of `methods`. A bare name is short for `{name: ...}`."""

    name: Text = Field(description="A name from `linespec methods`, or the path of a file of answers.")
    label: Text = key("Its name in the rows. The default is `name`.")
    display: Text = key("Its name in figures and tables.")
    options: dict[str, Any] = key("Keyword arguments of the method.")
    sweep: dict[str, Any] = key("Options with several values: one label for each setting.", min_length=1)
    told: Told = key("Prior information in place of the true order and noise variance.")
    by_experiment: dict[str, Setting] = key("Other `options` or `told` in the experiments named.")
    experiments: Labels = key("It runs only in these.")
    trials: Count | dict[str, Count] = key(
        "Fewer trials than the study's, in all experiments or by experiment. `--config trials=` overrides it."
    )
    apart: bool = key("Keeps it out of Figures 1 and 2, in figures of its own.")
    tuning: Tuning = key("Written by `linespec tune`.")


Methods = Annotated[list[Annotated[Method, BeforeValidator(_named)]], Field(min_length=1)]


class Experiment(Keys):
    """A value of `experiments`. Every other key is a keyword of the scenario."""

    model_config = ConfigDict(extra="allow")

    scenario: Text = key("The scenario that draws its problems.")
    kind: Literal["phase", "rsnr", "resolution", "agreement", "holdout"] = key(
        "Short for a built-in scenario, with tables and figures of its own."
    )
    trials: Count = key("Replaces the study's.")
    methods: Methods = key("Replaces the study's.")
    metrics: list[Text] = key("Is added to the study's.")


class Region(Keys):
    """`holds`: the values of the statistic for which a claim is true."""

    above: float = key("The lower end.")
    below: float = key("The upper end.")

    @model_validator(mode="after")
    def has_an_end(self) -> Self:
        if not self.model_fields_set:
            raise ValueError("it needs `above`, `below` or both")
        return self


class Claim(Keys):
    """An item of `claims`."""

    text: str = Field(description="The claim in words.")
    statistic: Literal[
        "share", "transition_width", "perfect_area", "rsnr", "rank_is_order", "columns_are_lines"
    ] = Field(description="What is estimated.")
    method: str = Field(description="The label that the claim is about.")
    against: Labels = key("The labels that it is compared with. It must hold against each.")
    experiments: Labels = Field(description="The experiments whose trials count.")
    max_M: Count = key("Only points with at most this many samples count.")
    holds: Region = Field(description="Where the 95% interval must lie.")

    @model_validator(mode="after")
    def has_a_rival(self) -> Self:
        if self.statistic in PAIRED_STATISTICS and self.against is None:
            raise ValueError(f"the statistic '{self.statistic}' needs the key 'against'")
        return self


class Variant(Keys):
    """A value of `variants`. Every other key is a label or an experiment, with the one that replaces it."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, str]

    threshold: Positive | str = key("The relative error below which a trial succeeds.")


class Figures(Keys):
    """`figures`."""

    style: Literal["ieee-column", "ieee-page", "screen"] = key("The sizes and fonts.")
    methods: Labels = key("The labels to draw, and to put in the LaTeX tables.")
    size: list[Annotated[float, Field(ge=1, le=40)]] = key(
        "`[width, height]` in inches.", min_length=2, max_length=2
    )
    colour_map: Text = key("The name of a Matplotlib colour map, for heat maps.")


class Limits(Keys):
    """`limits`: what one trial may use. A trial that passes a limit is stored as failed."""

    timeout: Positive = key("Seconds on the clock. The default is 300.", le=1_000_000)
    memory_mb: Positive = key("Megabytes. The default is 4000.")


class Study(Keys):
    """The top level. `seed`, `trials`, `methods` and `experiments` are needed, here or through `extends`."""

    extends: str = key("A study to start from. Each key given here replaces that study's.")
    seed: Whole = key("The root seed of all problems.", ge=0, le=2**32 - 1)
    trials: Count = key("The trials at each point.")
    methods: Methods = key("The methods to run.")
    experiments: dict[Name, Experiment] = key("The experiments, by name.", min_length=1)
    metrics: list[Text] = key("More metrics to summarise, rank and draw.")
    baseline: str = key("The label from which the leaderboard takes paired differences.")
    stored: Name = key("The folder of `paper_figures/data` whose rows are reused and ranked as rivals.")
    method_folders: list[str] = key("More folders of methods, relative to the file.")
    scenario_folders: list[str] = key("More folders of scenarios.")
    metric_folders: list[str] = key("More folders of metrics.")
    figures: Figures = key("How the figures look.")
    limits: Limits = key("The time and memory of one trial.")
    shard_size: Count = key("The trials in one Snakemake job. The default is 500.")
    claims: list[Claim] = key("Statements to judge from the rows.")
    beside: dict[str, str] = key("`{a: b}` judges each claim on `a` again on `b`.", max_length=1)
    variants: dict[str, Variant] = key("Other readings under which the claims are judged again, by name.")


REQUIRED = ("seed", "trials", "methods", "experiments")
SECTIONS = (Study, Method, Told, Setting, Tuning, Experiment, Figures, Limits, Claim, Region, Variant)
