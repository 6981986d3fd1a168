"""The judge, from training to serving, on an encoder that is made here."""

import resource
import shutil
import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import onnx
import pytest
from onnx import numpy_helper

from parsegrade import Assessor, ParsegradeError
from parsegrade.grading.manifest import Manifest
from parsegrade.networks.batch import SentenceBatch
from parsegrade.networks.inventory import load_inventories
from parsegrade.networks.pretrained.cache import prepared
from parsegrade.networks.pretrained.checkpoint import TOKENIZER, WEIGHTS, Checkpoint
from parsegrade.networks.pretrained.encoder import TransformerEncoder
from parsegrade.networks.pretrained.pieces import PieceTokenizer
from parsegrade.networks.pretrained.source import SOURCE, EncoderSource
from parsegrade.networks.runtime import STATE_STEP, ZERO
from parsegrade.syntax.sentences import Candidate, Sentence
from parsegrade.syntax.trees import DependencyTree
from parsegrade.training.recipes import HeadShape, JudgeRecipe, Treebank
from tests.cli.test_train import right_and_wrong, succeed
from tests.needs import require
from tests.training.tiny_encoder import LAYERS, POSITIONS, write_encoder
from tests.training.toy import treebank, write

require(find_spec("torch"), "the train extra is not installed")
pytestmark = pytest.mark.xdist_group("judge")

TREES = treebank("dependency", 160)
TEXT = [" ".join(tree.forms) for tree in TREES]
SMALL = JudgeRecipe(layers=2, rank=4, head=HeadShape(16, 16, 0.1), members=2, batch_pieces=100)


@pytest.fixture(scope="module")
def encoder(tmp_path_factory):
    return write_encoder(tmp_path_factory.mktemp("encoders") / "tiny", TEXT)


@pytest.fixture(scope="module")
def bundle(encoder, tmp_path_factory):
    folder = tmp_path_factory.mktemp("judged")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PARSEGRADE_CACHE_DIR", str(folder / "cache"))
        gold = write(folder / "gold.conllu", TREES)
        succeed("train", gold, "--encoder", encoder, "--members", 2, "--out", folder / "toy")
    return folder / "toy"


@pytest.fixture
def judge(bundle):
    return bundle / "ensemble" / "judge"


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("PARSEGRADE_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def sentence(tree):
    return Sentence((Candidate("", tree),))


def download(bundle, **options):
    command = [sys.executable, "-m", "parsegrade", "download", str(bundle)]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **options)


def test_the_judge_leads_the_networks_and_finds_a_mistake(bundle, encoder):
    assert Manifest.read(bundle).encoder["name"] == str(encoder)
    assert not list(bundle.rglob("*.safetensors"))
    right, wrong = right_and_wrong(bundle, "dependency").candidates
    assert right.grade > wrong.grade
    assert any(0 in finding.attachments for finding in wrong.findings)
    predictions = Assessor(bundle).bundle.predict([TREES[0].forms], "dependency")
    assert predictions.lead_role == "judge"
    assert predictions.trees[TREES[0].forms].heads == TREES[0].heads


def test_a_grade_does_not_depend_on_its_batch(bundle):
    assessor, sentences = Assessor(bundle), list(map(sentence, treebank("dependency", 12, seed=5)))
    together = [each.candidates[0].grade for each in assessor.assess(sentences)]
    assert together == [assessor.assess([each])[0].candidates[0].grade for each in sentences]


@pytest.mark.filterwarnings("ignore:Ignoring unknown external data")
def test_no_product_can_overflow_on_a_processor_without_vnni(judge):
    """There, two products of an unsigned and a signed byte are added in 16 bits."""
    graphs = (onnx.load(path).graph for path in prepared(judge).glob("[ab]*[0-9].onnx"))
    arrays = (numpy_helper.to_array(each) for graph in graphs for each in graph.initializer)
    peaks = [np.abs(array.astype(int)).max() for array in arrays if array.dtype == np.int8]
    assert len(peaks) == 4 * LAYERS
    assert 2 * 255 * max(peaks) < 2**15


def test_long_sentences_and_words_with_no_pieces_are_graded(bundle):
    forms = ("neko", "\u200b", "<mask>", "\U0001f600", *["ga"] * 3 * POSITIONS, "miru")
    last = len(forms) - 1
    tree = DependencyTree(
        forms, ("NOUN",) * len(forms), (*[last] * last, -1), (*["obj"] * last, "root")
    )
    (graded,) = Assessor(bundle).assess([sentence(tree)])[0].candidates
    assert [0 <= word.p_error <= 1 for word in graded.words] == [True] * len(forms)


def test_workers_that_start_together_share_one_copy(bundle, cache):
    processes = [download(bundle), download(bundle)]
    assert [process.wait() for process in processes] == [0, 0]
    assert len([path for path in cache.iterdir() if path.is_dir()]) == 1


def test_what_a_kill_or_a_bad_disk_left_is_made_again(judge):
    folder = prepared(judge)
    whole = (folder / "words.int8").read_bytes()
    shutil.copytree(folder, folder.with_name(f"{folder.name}.unfinished"))
    (folder / "words.int8").write_bytes(whole[:100])
    assert (prepared(judge) / "words.int8").read_bytes() == whole
    assert not list(folder.parent.glob("*.unfinished"))


@pytest.mark.parametrize("limit", [500, 5_000])
def test_a_full_disk_says_what_to_do_and_leaves_nothing(bundle, cache, limit):
    process = download(
        bundle, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
    )
    assert "set PARSEGRADE_CACHE_DIR" in process.communicate()[1]
    assert not [path for path in cache.iterdir() if path.is_dir()]


def test_with_no_network_the_encoder_comes_from_a_folder(judge, encoder, tmp_path, monkeypatch):
    named = shutil.copytree(judge, tmp_path / "judge")
    source = EncoderSource.of(str(encoder)).model_copy(update={"name": "nobody/tiny"})
    (named / SOURCE).write_text(source.model_dump_json())
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_OFFLINE", True)
    with pytest.raises(ParsegradeError, match="a folder named tiny, and set PARSEGRADE_ENCODERS"):
        prepared(named)

    other = write_encoder(tmp_path / "encoders" / "tiny", TEXT, seed=1)
    shutil.copy(encoder / TOKENIZER, other)
    monkeypatch.setenv("PARSEGRADE_ENCODERS", str(other.parent))
    with pytest.raises(ParsegradeError, match=f"{WEIGHTS} is not the file") as refusal:
        prepared(named)
    assert refusal.value.code == "encoder-changed"

    shutil.copy(encoder / WEIGHTS, other)
    assert (prepared(named) / TOKENIZER).exists()


def trained(folder, bundle, progress, trees=TREES[:40]):
    import torch

    from parsegrade.training.networks.judge import Judge
    from parsegrade.training.networks.judge_fitting import fit_judge

    torch.manual_seed(0)
    inventories = load_inventories(bundle / "ensemble")
    network = Judge(Checkpoint(folder), SMALL, inventories)
    tokenizer = PieceTokenizer(folder / TOKENIZER)
    fit_judge(network, tokenizer, [Treebank(trees)], inventories, SMALL, progress)
    return network


def test_an_interrupted_run_ends_as_an_unbroken_one(encoder, bundle, tmp_path, monkeypatch):
    from parsegrade.training.networks import judge_fitting

    unbroken = trained(encoder, bundle, tmp_path / "unbroken.pt").state_dict()
    step, taken = judge_fitting._step, []

    def interrupted_once(*arguments):
        taken.append(step(*arguments))
        if len(taken) == 3:
            raise KeyboardInterrupt

    monkeypatch.setattr(judge_fitting, "_SECONDS_BETWEEN_SAVES", 0)
    monkeypatch.setattr(judge_fitting, "_step", interrupted_once)
    with pytest.raises(KeyboardInterrupt):
        trained(encoder, bundle, tmp_path / "resumed.pt")
    resumed = trained(encoder, bundle, tmp_path / "resumed.pt").state_dict()
    assert all(resumed[name].equal(values) for name, values in unbroken.items())


def test_a_second_round_starts_where_the_exported_first_ended(encoder, bundle, tmp_path):
    from parsegrade.training.networks.export import export_judge
    from parsegrade.training.networks.importing import import_adapters, import_heads
    from parsegrade.training.networks.judge import Judge

    first = trained(encoder, bundle, tmp_path / "judge.pt")
    export_judge(first, EncoderSource.of(str(encoder)), tmp_path / "judge")
    second = Judge(Checkpoint(encoder), SMALL, load_inventories(bundle / "ensemble"))
    import_adapters(second, tmp_path / "judge")
    import_heads(second, tmp_path / "judge")
    assert second.shares.allclose(first.shares)
    for name, values in first.state_dict().items():
        error = (second.state_dict()[name] - values).abs().max()
        assert name == "mix" or error <= 0.01 * values.abs().max(), name


@pytest.mark.parametrize("name", ["tiny", "FacebookAI/roberta-base"])
def test_serving_in_bytes_agrees_with_training_in_floats(name, encoder, bundle, tmp_path):
    from parsegrade.training.networks.export import export_judge
    from parsegrade.training.networks.judge import PieceBatch

    try:
        source = EncoderSource.of(str(encoder) if name == "tiny" else name)
    except ParsegradeError as error:
        pytest.skip(f"the hub cannot be reached: {error.message}")
    folder, forms = source.verified(), ("The", "cat", "did", "n't", "see", "Hiroshi", ".")
    network = trained(folder, bundle, tmp_path / "judge.pt")
    export_judge(network, source, tmp_path / "judge")
    pieces = PieceBatch.of([PieceTokenizer(folder / TOKENIZER).sentence(forms)])
    expected = np.concatenate([states.detach().numpy() for states in network(pieces)])
    served = TransformerEncoder(tmp_path / "judge").encode(SentenceBatch([forms]))
    errors = (served.astype(np.float32) - ZERO) * STATE_STEP - expected
    assert errors.std() < 0.15 * expected.std()
