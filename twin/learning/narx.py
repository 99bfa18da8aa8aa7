"""The NARX predictor of Samara and Natsheh (2020).

Its inputs are the light, the cells' temperature, the module's Voc and Isc, and its own voltage
and current of a quarter hour before. Feeding back its own outputs, not the measured ones,
keeps a fault out of the prediction. Outputs are shares of the rated Voc and Isc.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..numbers import Floats
from ..physics.fit import RATED_C
from ..physics.module import RATED_W_M2, ModuleModel

INPUTS, NODES, OUTPUTS = 6, 5, 2
HIDDEN_WEIGHTS = (INPUTS + 1) * NODES
SIMULATED_CASES = 600
# Their light wanders by this much a step, between the faintest and that much more. Their air is
# anywhere in this range, and a full sun heats the cells by the last.
LIGHT_STEP, FAINTEST_SUNS, SUNS_SPAN = 0.2, 0.03, 1.2
AIR_RANGE_C, HEATING_K = (-15, 40), 30
FIRST_WEIGHTS = 0.3  # their spread, which keeps the nodes out of saturation
RATING_SPREAD = 0.1  # the simulated modules' Voc and Isc lie this far around the datasheet's
MAX_ROWS = 1200  # about a month of quarter hours
RETRAIN_DAYS = 7
DECAY = 0.03  # holds the weights near the twin's, where history has nothing to say
# A loop whose gain reaches 1 can run away, so the feedback's weights are held small, by the
# first of these decays that is enough.
FEEDBACK, FEEDBACK_DECAYS, MOST_GAIN = slice(4 * NODES, 6 * NODES), (1.0, 10.0, 1000.0), 0.5
SIMULATED_DECAY = DECAY / 30  # the twin's output has no noise to be held back from
EVALUATIONS, SETTLING_PASSES = 60, 4  # the network's own outputs have settled after that many
WARMTH_SPAN_K = 50  # which brings the temperature to the scale of the other inputs
DECIMALS = 4  # of what is stored
LEAST, MOST = 0.001, 2.0  # of an output


@dataclass
class Narx:
    """`rows` holds healthy slots: suns, cell temperature, voltage and current."""

    rows: list[list[float]] = field(default_factory=list)
    simulated: list[float] = field(default_factory=list)
    weights: list[float] = field(default_factory=list)
    new_days: int = 0
    previous: list[float] = field(default_factory=lambda: [0.8, 0.0])

    def predict(self, suns: float, cell_c: float) -> tuple[float, float]:
        inputs = np.array([[suns, _warmth(cell_c), 0.0, 0.0, *self.previous, 1.0]])
        volts, amps = _forward(np.array(self.weights), inputs)[1][0].tolist()
        return min(max(volts, LEAST), MOST), min(max(amps, LEAST), MOST)

    def advance(self, suns: float, cell_c: float) -> None:
        """A quarter hour has passed in that weather."""
        self.previous = list(self.predict(suns, cell_c))

    def remember(self, rows: Floats) -> None:
        self.rows = [*self.rows, *rows.round(DECIMALS).tolist()][-MAX_ROWS:]
        self.new_days += 1

    @property
    def is_due(self) -> bool:
        return self.new_days >= RETRAIN_DAYS

    def train(self, model: ModuleModel) -> None:
        """Slow. It only reads the history and swaps the weights, so it may run in a thread."""
        self.simulated = self.simulated or _train_on_twin(model).tolist()
        rows, start = np.array(self.rows), np.array(self.simulated)
        weather = np.column_stack([rows[:, 0], _warmth(rows[:, 1]), np.zeros((len(rows), 2))])
        # The level is left to the calibration. If both learned it, each would chase the other.
        level = np.median(rows[:, 2:] / _by_physics(model, rows[:, 0], rows[:, 1]), axis=0)
        for feedback_decay in FEEDBACK_DECAYS:
            weights = _train(start, weather, rows[:, 2:] / level, DECAY, feedback_decay)
            if _loop_gain(weights) < MOST_GAIN:
                break
        self.weights = weights.tolist()


def _warmth(cell_c: float | Floats) -> float | Floats:
    return (cell_c - RATED_C) / WARMTH_SPAN_K


def _by_physics(model: ModuleModel, suns: Floats, cell_c: Floats) -> Floats:
    rated = model.open_circuit_v(RATED_W_M2, RATED_C), model.current_a(0, RATED_W_M2, RATED_C)
    outputs: Floats = np.column_stack(model.max_power_points(RATED_W_M2 * suns, cell_c)) / rated
    return outputs


def _loop_gain(weights: Floats) -> float:
    """The most that an output can move, for a move of the previous ones."""
    top = weights[HIDDEN_WEIGHTS:].reshape(NODES + 1, OUTPUTS)[:-1]
    return float((abs(weights[FEEDBACK].reshape(OUTPUTS, NODES)) @ abs(top)).sum(axis=0).max())


def _train_on_twin(model: ModuleModel) -> Floats:
    random = np.random.default_rng(0)
    walk = np.cumsum(random.normal(0, LIGHT_STEP, SIMULATED_CASES))
    suns = np.abs(walk % (2 * SUNS_SPAN) - SUNS_SPAN) + FAINTEST_SUNS
    cell_c = random.uniform(*AIR_RANGE_C, SIMULATED_CASES) + HEATING_K * suns
    ratings = random.uniform(-RATING_SPREAD, RATING_SPREAD, (SIMULATED_CASES, 2))
    targets = _by_physics(model, suns, cell_c) * (1 + ratings)
    weather = np.column_stack([suns, _warmth(cell_c), ratings])
    start = random.normal(0, FIRST_WEIGHTS, HIDDEN_WEIGHTS + (NODES + 1) * OUTPUTS)
    return _train(start, weather, targets, SIMULATED_DECAY, DECAY)


def _train(
    start: Floats, weather: Floats, targets: Floats, decay: float, feedback_decay: float
) -> Floats:
    """Levenberg-Marquardt, first on the true previous outputs and then on the network's own."""
    from scipy.optimize import least_squares

    pull, rest = np.full(len(start), decay), start.copy()
    pull[FEEDBACK], rest[FEEDBACK] = feedback_decay, 0.0

    def errors(weights: Floats, inputs: Floats) -> Floats:
        misses = _forward(weights, inputs)[1] - targets
        return np.concatenate([misses.ravel(), pull * (weights - rest)])

    def slopes(weights: Floats, inputs: Floats) -> Floats:
        return np.vstack([_jacobian(weights, inputs), np.diag(pull)])

    weights, outputs = start, targets
    for _ in range(2):
        for _ in range(0 if weights is start else SETTLING_PASSES):
            outputs = _forward(weights, _inputs(weather, outputs))[1]
        inputs = _inputs(weather, outputs)
        weights = least_squares(
            errors, weights, slopes, method="lm", max_nfev=EVALUATIONS, args=(inputs,)
        ).x
    return weights


def _inputs(weather: Floats, outputs: Floats) -> Floats:
    return np.column_stack([weather, np.roll(outputs, 1, axis=0), np.ones(len(weather))])


def _forward(weights: Floats, inputs: Floats) -> tuple[Floats, Floats]:
    nodes = np.tanh(inputs @ weights[:HIDDEN_WEIGHTS].reshape(INPUTS + 1, NODES))
    top = weights[HIDDEN_WEIGHTS:].reshape(NODES + 1, OUTPUTS)
    return nodes, nodes @ top[:-1] + top[-1]


def _jacobian(weights: Floats, inputs: Floats) -> Floats:
    nodes = _forward(weights, inputs)[0]
    top = weights[HIDDEN_WEIGHTS:].reshape(NODES + 1, OUTPUTS)[:-1]
    rows = len(inputs) * OUTPUTS
    hidden = np.einsum("si,sn,no->soin", inputs, 1 - nodes**2, top)
    biased = np.column_stack([nodes, np.ones(len(nodes))])
    output = np.einsum("sn,op->sonp", biased, np.eye(OUTPUTS))
    return np.hstack([hidden.reshape(rows, -1), output.reshape(rows, -1)])
