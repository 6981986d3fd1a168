"""Every signal, by the name that manifests, folders and `scores` give it."""

from parsegrade.signals.affinity.signal import Affinity
from parsegrade.signals.anomaly.signal import Anomaly
from parsegrade.signals.ensemble.signal import Agreement
from parsegrade.signals.protocol import Signal
from parsegrade.signals.semantic.signal import Semantic

SIGNALS: dict[str, type[Signal]] = {
    "ensemble": Agreement,
    "anomaly": Anomaly,
    "semantic": Semantic,
    "affinity": Affinity,
}
