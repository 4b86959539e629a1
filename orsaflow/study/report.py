"""Settings of the report."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from orsaflow.core.language import translatable, unknown_language
from orsaflow.core.settings import Settings
from orsaflow.study.figures import unknown_placeholder

LANGUAGES = ("en", "fr", "nl")


def names_file(text: str) -> bool:
    """Whether the text is the path of a Markdown file, and not the words themselves."""
    path = text.strip()
    return path.lower().endswith((".md", ".markdown")) and "\n" not in path


def _known_placeholders(text: str) -> str:
    if not names_file(text) and (problem := unknown_placeholder(text)):
        raise ValueError(f"in its {problem}")
    return text


def _known_language(code: str) -> str:
    if code not in LANGUAGES and (problem := unknown_language(code)):
        raise ValueError(problem)
    return code


def _one_paragraph(text: str) -> str:
    from orsaflow.document.blocks import Text
    from orsaflow.document.markdown import blocks_of

    if names_file(text) or [type(block) for block in blocks_of(text, str)] != [Text]:
        raise ValueError(
            "a decision is one short paragraph, with no number, bullet or heading, and is not a file. Give each as an "
            "item of the list, and put a longer text in report.commentary.decisions"
        )
    return text


Markdown = Annotated[str, AfterValidator(_known_placeholders)]
Decision = Annotated[Markdown, Field(max_length=300), AfterValidator(_one_paragraph)]
BoardChapter = Literal[
    "conclusions",
    "judgements",
    "business",
    "risks",
    "solvency_needs",
    "movement",
    "stresses",
    "strategy",
    "climate",
    "liquidity",
    "standard_formula",
    "decisions",
]


class Commentary(Settings):
    """Your own words for each chapter: Markdown, or the path of a .md file. `{ratio}` and its like are filled in."""

    conclusions: Markdown = ""
    """On the first page, after the conclusions."""
    judgements: Markdown = ""
    """On the key judgements."""
    business: Markdown = ""
    """The business and its strategy. Shown as missing if empty."""
    compliance: Markdown = ""
    """On continuous compliance, after the plan."""
    risks: Markdown = ""
    """The risk profile, with the risks that no figure measures. Shown as missing if empty."""
    solvency_needs: Markdown = ""
    """On overall solvency needs."""
    movement: Markdown = ""
    """On the movement since the previous quarter."""
    stresses: Markdown = ""
    """On the stresses and the management actions."""
    strategy: Markdown = ""
    """On the products, the alternatives and the odds of a breach."""
    climate: Markdown = ""
    """Whether climate risk is material, and why. Shown as missing if empty."""
    liquidity: Markdown = ""
    """On liquidity."""
    economy: Markdown = ""
    """The economic outlook, and what it means for the insurer. Shown as missing if empty."""
    standard_formula: Markdown = ""
    """Whether the standard formula fits. Shown as missing if empty."""
    decisions: Markdown = ""
    """What the board decides, and how it uses the results. Shown as missing if empty."""
    models: Markdown = ""
    """On the models, in the annex."""
    data_quality: Markdown = ""
    """On data quality, in the annex."""
    limits: Markdown = ""
    """On assumptions and limits, in the annex."""


class OwnChapter(Settings):
    """A chapter of your own in the board's part."""

    title: str = Field(min_length=1, max_length=120)
    """Its title."""
    text: Markdown = Field(min_length=1)
    """Markdown, or the path of a .md file."""
    after: BoardChapter = "standard_formula"
    """The chapter that it follows."""


class Report(Settings):
    """The report's wording. Changing it recomputes no figure."""

    title: str = Field(translatable("Own risk and solvency assessment"), min_length=1, max_length=120)
    """The report's title."""
    insurer: str = Field("", max_length=120)
    """The insurer's name, on every printed page. Only runs with the same name are compared between quarters."""
    currency: str = Field("", max_length=20)
    """The currency of the inputs, such as EUR. It is a label: nothing is converted."""
    language: Annotated[str, AfterValidator(_known_language)] = "en"
    """The language of the board's part: en, fr or nl, or another with a `catalogue`. The annex is in English."""
    catalogue: str | None = Field(None, pattern=r"\.po$")
    """The path of a .po file of your own: another language, or your own terms in place of some of ours."""
    logo: str | None = Field(None, pattern=r"(?i)\.(png|jpe?g)$")
    """The path of a .png or .jpg file, for the first page."""
    decisions: tuple[Decision, ...] = Field((), max_length=6)
    """What the board is asked to decide: up to six short texts for the first page, with `{ratio}` and its like."""
    commentary: Commentary = Commentary()
    chapters: tuple[OwnChapter, ...] = ()
    """Chapters of your own."""
    signatories: tuple[str, ...] = (
        translatable("Actuarial function"),
        translatable("Risk management function"),
        translatable("For the board"),
    )
    """The roles that approve the report. It is a draft until all have."""
    compare_with: str | None = None
    """The run against which movement is shown; if empty, the previous quarter's approved run, or else its latest."""
    explain_movement: bool = True
    """Whether to split the movement by cause. That values the book several more times, so a very large one may not."""
    workbook: Literal["main", "all"] = "main"
    """Which result tables results.xlsx holds: the main ones, or all. results.duckdb always has them all."""

    @model_validator(mode="after")
    def _has_translations(self) -> Self:
        if self.language.partition("_")[0] not in LANGUAGES and not self.catalogue:
            raise ValueError(
                f"orsaflow has no translation into the language {self.language}. Give en, fr or nl. Or translate the "
                f"file that `orsaflow catalogue {self.language}.po --language {self.language}` writes, and name it in "
                "report.catalogue"
            )
        return self

    def texts(self) -> dict[str, str]:
        """The insurer's texts, each under its setting."""
        texts = {f"report.commentary.{key}": text for key, text in self.commentary}
        texts |= {f"report.decisions.{place}": text for place, text in enumerate(self.decisions)}
        return texts | {f"report.chapters.{place}.text": own.text for place, own in enumerate(self.chapters)}

    def files(self) -> dict[str, str]:
        """The paths that it names, each under its setting."""
        paths = {key: text.strip() for key, text in self.texts().items() if names_file(text)}
        return paths | ({"report.logo": self.logo} if self.logo else {})
