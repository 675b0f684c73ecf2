"""Reports, made from a stored run alone. docs/reports.md describes their files."""

from study.report.assemble import table_files, write_report

__all__ = ["table_files", "write_report"]
