"""A judge from treebanks, as the files that serving needs."""

from collections.abc import Mapping
from pathlib import Path

import torch

from parsegrade.memory import keep_freed_memory
from parsegrade.networks.inventory import Inventory
from parsegrade.networks.pretrained.checkpoint import TOKENIZER, Checkpoint
from parsegrade.networks.pretrained.pieces import PieceTokenizer
from parsegrade.syntax.trees import Kind
from parsegrade.training.networks.export import export_judge
from parsegrade.training.networks.importing import import_adapters, import_heads
from parsegrade.training.networks.judge import Judge
from parsegrade.training.networks.judge_fitting import fit_judge
from parsegrade.training.plan import JudgePlan


def train_judge(
    plan: JudgePlan, inventories: Mapping[Kind, Inventory], progress: Path, out: Path
) -> None:
    """On a GPU, if there is one. `progress` is a file from which an interrupted run goes on."""
    keep_freed_memory()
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


def average_judges(
    plan: JudgePlan, inventories: Mapping[Kind, Inventory], end: Path, share: float, out: Path
) -> None:
    """The judge whose weights lie `share` of the way from the plan's start to its `end`."""
    assert plan.start
    judge, states = Judge(Checkpoint(plan.encoder.verified()), plan.recipe, inventories), []
    for folder in (plan.start, end):
        import_adapters(judge, folder)
        import_heads(judge, folder)
        states.append({name: values.clone() for name, values in judge.state_dict().items()})
    judge.load_state_dict(
        {name: states[0][name].lerp(states[1][name], share) for name in states[0]}
    )
    export_judge(judge, plan.encoder, out)
