"""One HTML page with every table and curve. It loads nothing and runs nothing."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from parsegrade.evaluation.outcomes import Outcomes
from parsegrade.evaluation.plots import plots
from parsegrade.evaluation.summary import Evaluation
from parsegrade.evaluation.tables import tables


def html_report(title: str, summary: Evaluation, outcomes: Outcomes) -> str:
    environment = Environment(
        loader=PackageLoader("parsegrade.evaluation"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("report.html").render(
        title=title, summary=summary, tables=tables(summary), plots=plots(outcomes)
    )
