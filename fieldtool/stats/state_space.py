"""The age-structured Ricker model of McPherson et al. (2010, Appendix F), sampled with NumPyro's NUTS.

The model is stated in broods: recruitment R_y, and its shares p_y at each age. But the data pin down years,
so each year's log spawners, log harvest and age log-ratios are what is sampled, scaled from the data, and the
broods follow from them. That is the same posterior, with almost independent coordinates.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
from jax.nn import log_sigmoid, log_softmax, sigmoid, softplus
from jax.scipy.special import gammaln
from numpy.typing import NDArray
from numpyro.infer.hmc import hmc

Array = NDArray[np.float64]

CHAINS, WARM_UP = 2, 600
_TARGET_ACCEPTANCE = 0.9
_SHARPNESS = 10  # of the soft floors that keep ln(alpha) and beta above zero


@dataclass(frozen=True)
class Observations:
    """Each array has a row for every year in turn, and NaN where nothing was observed."""

    ages: Sequence[int]  # years since the brood year, with none skipped
    harvest: Array
    harvest_cv: Array
    spawners: Array
    spawners_cv: Array
    index: Array
    age_counts: Array  # a column for each age; zeros for a year with no sample


def sample_posterior(seen: Observations, draws: int, seed: int) -> dict[str, NDArray[Any]]:
    """Draws by chain, of ln_alpha, beta, sigma, phi, d, pi, spawners and recruits; and which of them diverged."""
    with suppress(RuntimeError):  # Too late if the program has used JAX already; the chains then take turns.
        jax.config.update("jax_num_cpu_devices", CHAINS)  # type: ignore[no-untyped-call]
    numpyro.enable_x64()
    model = _Model(seen)
    start, step = hmc(lambda point: -model.evaluate(point)[0], algo="NUTS")

    def chain(key: Any, point: Any) -> tuple[Any, Any]:
        state = start(point, WARM_UP, step_size=0.1, target_accept_prob=_TARGET_ACCEPTANCE, rng_key=key)

        def advance(state: Any, _: None) -> tuple[Any, tuple[Any, Any]]:
            state = step(state)
            return state, (state.z, state.diverging)

        points, diverged = jax.lax.scan(advance, state, length=WARM_UP + draws)[1]
        return jax.vmap(lambda point: model.evaluate(point)[1])(points[WARM_UP:]), diverged[WARM_UP:]

    keys = jax.random.split(jax.random.PRNGKey(seed), CHAINS)
    points = np.random.default_rng(seed).uniform(-1, 1, (CHAINS, model.size))
    if jax.local_device_count() >= CHAINS:
        found, diverged = jax.pmap(chain)(keys, points)
    else:
        found, diverged = jax.lax.map(lambda pair: chain(*pair), (keys, points))
    return {name: np.asarray(values) for name, values in (found | {"diverged": diverged}).items()}


class _Model:
    def __init__(self, seen: Observations) -> None:
        self._seen, (self._years, self._ages) = seen, seen.age_counts.shape
        self._has_index = ~np.isnan(seen.index)
        self._is_direct, self._has_harvest = ~np.isnan(seen.spawners), ~np.isnan(seen.harvest)
        self._index_only = self._has_index & ~self._is_direct
        self._log_index = np.log(np.where(self._has_index, seen.index, 1))
        both = self._has_index & self._is_direct
        seen_share = np.exp(np.mean(np.log(seen.index / seen.spawners)[both])) if both.any() else 0.5
        self._usual_seen = min(float(seen_share), 0.95)
        crude = np.where(self._is_direct, seen.spawners, seen.index / self._usual_seen)
        self._mean_spawners = float(np.nanmean(crude))
        self._log_spawners, self._spawners_sd = _centre_and_scale(
            crude, np.where(self._is_direct, seen.spawners_cv, 0.3)
        )
        self._log_harvest, self._harvest_sd = _centre_and_scale(seen.harvest, seen.harvest_cv)
        usual = (seen.age_counts.sum(0) + 1) / (seen.age_counts.sum() + self._ages)
        self._log_usual = np.log(usual)
        padded = seen.age_counts + 10 * usual
        self._main = int(usual.argmax())
        self._others = np.delete(np.arange(self._ages), self._main)
        self._ratio_centre = np.log(padded[:, self._others] / padded[:, [self._main]])
        self._ratio_sd = np.sqrt(1 / padded[:, self._others] + 1 / padded[:, [self._main]])
        # Brood b's age a returns in year b + a - (ages - 1); brood `_oldest` is the first year's spawners'.
        year_of = np.arange(self._years + self._ages - 1)[:, None] + np.arange(self._ages) - (self._ages - 1)
        self._in_view, self._year_of = (year_of >= 0) & (year_of < self._years), year_of.clip(0, self._years - 1)
        self._cut = np.flatnonzero(~self._in_view.all(1))
        self._oldest = seen.ages[-1]
        unseen = (~self._in_view[self._cut]) @ usual
        self._unseen_centre = np.log(unseen / (1 - unseen))
        self._parts = {
            **{"spawners": self._years, "harvest": self._years, "ratios": self._years * (self._ages - 1)},
            **{"unseen": len(self._cut), "pi": self._ages - 1, "level": 1, "beta": 1, "sigma": 1, "phi": 1, "d": 1},
            **({"q": 1, "index_sd": 1} if self._has_index.any() else {}),
        }
        self.size = sum(self._parts.values())

    def evaluate(self, point: Any) -> tuple[Any, dict[str, Any]]:
        """The log density, with every change of variable allowed for, and the quantities of interest."""
        edges = np.cumsum(list(self._parts.values()))[:-1]
        free = dict(zip(self._parts, jnp.split(point, edges), strict=True))
        log_spawners, of_spawners = self._spawners(free)
        log_cells, of_run = self._run(free, log_spawners)
        log_recruits, of_ages, maturity = self._broods(free, log_cells)
        of_recruits, curve = self._recruitment(free, log_spawners, log_recruits)
        states = {"spawners": jnp.exp(log_spawners), "recruits": jnp.exp(log_recruits[self._oldest :])}
        return of_spawners + of_run + of_ages + of_recruits, curve | maturity | states

    def _spawners(self, free: dict[str, Any]) -> tuple[Any, Any]:
        log_spawners = self._log_spawners + self._spawners_sd * free["spawners"]
        density = -0.5 * jnp.sum(self._is_direct * free["spawners"] ** 2)
        if "q" in free:
            logit = math.log(self._usual_seen / (1 - self._usual_seen)) + 0.1 * free["q"][0]
            log_sd = math.log(0.3) + 0.25 * free["index_sd"][0]
            expanded = self._log_index - log_sigmoid(logit)
            log_spawners = jnp.where(self._index_only, expanded + jnp.exp(log_sd) * free["spawners"], log_spawners)
            misses = self._has_index * (log_spawners - expanded) * jnp.exp(-log_sd)
            density += -0.5 * jnp.sum(misses**2) - np.sum(self._has_index & self._is_direct) * log_sd
            density += log_sigmoid(logit) + log_sigmoid(-logit) + _gamma_precision(log_sd, 0.1)
        return log_spawners, density

    def _run(self, free: dict[str, Any], log_spawners: Any) -> tuple[Any, Any]:
        log_harvest = self._log_harvest + self._harvest_sd * free["harvest"]
        log_run = jnp.logaddexp(log_spawners, log_harvest)
        # The harvest rate is Beta(0.1, 0.1), but uniform where unobserved: else it would be all or nothing.
        rates = np.where(self._has_harvest, 0.1, 1) * (log_harvest + log_spawners - 2 * log_run)
        ratios = self._ratio_centre + self._ratio_sd * free["ratios"].reshape(self._years, -1)
        log_shares = log_softmax(self._with_main_age(ratios))
        density = jnp.sum(rates - 0.5 * self._has_harvest * free["harvest"] ** 2)
        return log_run[:, None] + log_shares, density + jnp.sum(self._seen.age_counts * log_shares)

    def _broods(self, free: dict[str, Any], log_cells: Any) -> tuple[Any, Any, dict[str, Any]]:
        """A brood's ages outside the years of data are one cell, as sums of Dirichlet shares are Dirichlet."""
        cells = log_cells[self._year_of, np.arange(self._ages)]
        in_view = jnp.log(jnp.sum(self._in_view * jnp.exp(cells), 1))
        odds = self._unseen_centre + 0.7 * free["unseen"]
        log_recruits = in_view.at[self._cut].add(softplus(odds))
        centre = self._log_usual[self._others] - self._log_usual[self._main]
        log_pi = log_softmax(self._with_main_age(centre + 0.15 * free["pi"]))
        logit = -1.6 + 0.2 * free["d"][0]  # of 1 / sqrt(D), which is uniform
        d = sigmoid(logit) ** -2
        weights = d * jnp.exp(log_pi)
        unseen = jnp.sum(~self._in_view[self._cut] * weights, 1)
        log_gammas = gammaln(jnp.concatenate([d[None], weights, unseen]))
        times = np.concatenate([[len(cells)], -self._in_view.sum(0), -np.ones(len(self._cut))])
        density = jnp.sum(times * log_gammas) + jnp.sum(self._in_view * weights * (cells - log_recruits[:, None]))
        density += jnp.sum(unseen * log_sigmoid(odds)) + log_sigmoid(logit) + log_sigmoid(-logit)
        # Each age's share of those not yet mature is uniform.
        left = jnp.sum(np.triu(np.ones((self._ages, self._ages)))[1:-1] * jnp.exp(log_pi), 1)
        return log_recruits, density + jnp.sum(log_pi) - jnp.sum(jnp.log(left)), {"d": d, "pi": jnp.exp(log_pi)}

    def _recruitment(self, free: dict[str, Any], log_spawners: Any, log_recruits: Any) -> tuple[Any, dict[str, Any]]:
        # The broods from before the first year share a mean and a Gamma(0.1, 0.1) precision, both integrated out.
        early = log_recruits[: self._oldest]
        density = -(0.1 + (len(early) - 1) / 2) * jnp.log(0.1 + jnp.sum((early - early.mean()) ** 2) / 2)
        broods = len(log_recruits) - self._oldest
        phi, log_sigma = jnp.tanh(0.4 * free["phi"][0]), math.log(0.55) + 0.2 * free["sigma"][0]
        slope, of_slope = _above_zero(1 + 0.25 * free["beta"][0])
        beta, parents = slope / self._mean_spawners, log_spawners[:broods]
        unexplained = log_recruits[self._oldest :] - parents + beta * jnp.exp(parents)
        # ln(alpha) is taken about the residuals' mean, in units of its own error, which grows without limit with phi.
        log_spread = log_sigma - 0.5 * jnp.log((broods - 1) * (1 - phi) ** 2 + 1 - phi**2)
        ln_alpha, of_level = _above_zero(unexplained.mean() + jnp.exp(log_spread) * free["level"][0])
        residuals = unexplained - ln_alpha
        squares = (1 - phi**2) * residuals[0] ** 2 + jnp.sum((residuals[1:] - phi * residuals[:-1]) ** 2)
        density += -0.5 * squares * jnp.exp(-2 * log_sigma) - broods * log_sigma + 1.5 * jnp.log1p(-(phi**2))
        density += _gamma_precision(log_sigma, 0.01) + of_slope + of_level + log_spread
        return density, {"ln_alpha": ln_alpha, "beta": beta, "sigma": jnp.exp(log_sigma), "phi": phi}

    def _with_main_age(self, ratios: Any) -> Any:
        zeros = jnp.zeros((*ratios.shape[:-1], 1))
        return jnp.concatenate([ratios[..., : self._main], zeros, ratios[..., self._main :]], -1)


def _centre_and_scale(values: Array, cvs: Array) -> tuple[Array, Array]:
    """Of their logarithms. An unobserved year is taken to be like the rest, give or take."""
    unknown = np.isnan(values)
    return np.where(unknown, np.nanmean(np.log(values)), np.log(values)), np.where(unknown, 0.6, cvs)


def _above_zero(raw: Any) -> tuple[Any, Any]:
    """The value, and the log of its derivative."""
    return softplus(_SHARPNESS * raw) / _SHARPNESS, log_sigmoid(_SHARPNESS * raw)


def _gamma_precision(log_sd: Any, shape_and_rate: float) -> Any:
    return -shape_and_rate * (2 * log_sd + jnp.exp(-2 * log_sd))
