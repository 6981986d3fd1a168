"""A judge from treebanks, as the files that serving needs."""

import ctypes
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import torch

from parsegrade.networks.inventory import Inventory
from parsegrade.networks.pretrained.checkpoint import TOKENIZER, Checkpoint
from parsegrade.networks.pretrained.pieces import PieceTokenizer
from parsegrade.syntax.trees import Kind
from parsegrade.training.networks.export import export_judge
from parsegrade.training.networks.importing import import_adapters, import_heads
from parsegrade.training.networks.judge import Judge
from parsegrade.training.networks.judge_fitting import fit_judge
from parsegrade.training.plan import JudgePlan

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3


def train_judge(
    plan: JudgePlan, inventories: Mapping[Kind, Inventory], progress: Path, out: Path
) -> None:
    """On a GPU, if there is one. `progress` is a file from which an interrupted run goes on."""
    _keep_freed_memory()
    folder = plan.encoder.verified()
    with torch.device(torch.accelerator.current_accelerator(check_available=True) or "cpu"):
        torch.manual_seed(0)
        judge = Judge(Checkpoint(folder), plan.recipe, inventories)
        if plan.start:
            import_adapters(judge, plan.start)
            if plan.keeps_heads:
                import_heads(judge, plan.start)
        tokenizer = PieceTokenizer(folder / TOKENIZER)
        fit_judge(judge, tokenizer, plan.treebanks, inventories, plan.recipe, progress)
    export_judge(judge, plan.encoder, out)


def _keep_freed_memory() -> None:
    """glibc hands large blocks back to the kernel, and each step would fault them in again."""
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            libc = ctypes.CDLL("libc.so.6")
            libc.mallopt(_TRIM_THRESHOLD, 2**31 - 1)
            libc.mallopt(_MMAP_THRESHOLD, 2**25)
