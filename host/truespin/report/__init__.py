"""The printable certificate."""

from truespin.report.issuing import render_report, write_certificate, write_report

__all__ = ["render_report", "write_certificate", "write_report"]
