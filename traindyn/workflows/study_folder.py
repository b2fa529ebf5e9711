"""Saving a study: report, cycle, matrix, calibration, summary and plots."""

from pathlib import Path

from traindyn.errors import require_choice
from traindyn.io.calibration_file import write_calibration
from traindyn.io.cycle_file import write_cycle
from traindyn.io.matrix_file import write_matrix
from traindyn.io.output import filling, write_summary, write_text
from traindyn.io.text import PathName
from traindyn.report.figure import FORMATS, encoded
from traindyn.workflows.study import Study
from traindyn.workflows.study_report import study_figures, study_page


def write_study(
    study: Study, folder: PathName, *, command: str = "", plot_format: str = "png"
) -> Path:
    """Write a study's files, all or none, and return the path of ``report.html``.

    ``command`` is what the report quotes as the way to reproduce it.
    """
    require_choice("plot format", plot_format, FORMATS)
    figures = study_figures(study)
    images = {name: encoded(figure, "png") for name, figure in figures.items()}
    with filling(folder) as staging:
        write_text(study_page(study, images, command), staging / "report.html")
        write_cycle(study.run, staging / "cycle.csv")
        write_matrix(study.matrix, staging / "matrix.json")
        write_matrix(study.matrix, staging / "matrix-spatial.csv")
        write_summary("study-summary", study.to_dict(), staging / "summary.json")
        if study.calibration.trips:
            write_calibration(study.calibration.trips, staging / "calibration.json")
        for name, figure in figures.items():
            content = images[name] if plot_format == "png" else encoded(figure, plot_format)
            (staging / f"plot-{name}.{plot_format}").write_bytes(content)
    return Path(folder) / "report.html"
