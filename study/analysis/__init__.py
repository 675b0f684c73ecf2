"""Statistics, tables and claims. The functions take the DataFrame of `study.load`, and return DataFrames."""

from study.analysis.comparison import compare, compare_summary
from study.analysis.findings import headline
from study.analysis.methods import method_summary
from study.analysis.peers import against_peers
from study.analysis.speedup import speedup_summary, speedups
from study.analysis.verdicts import claims

__all__ = [
    "against_peers",
    "claims",
    "compare",
    "compare_summary",
    "headline",
    "method_summary",
    "speedup_summary",
    "speedups",
]
