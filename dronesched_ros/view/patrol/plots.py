"""The sensitivity studies of a patrol's packs, drawn."""

from collections.abc import Callable, Sequence
from io import BytesIO

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from dronesched_ros.flight.patrol.study import Study, Variant
from dronesched_ros.model.patrol.batteries import DAY


def draw_study(study: Study) -> dict[str, bytes]:
    """PNG pictures, by file name."""
    pictures = {}
    for name, draw in _PLOTS.items():
        figure = Figure((11, 4.2), layout="constrained")
        left, right = figure.subplots(1, 2)
        draw(study, left, right)
        for axes in (left, right):
            axes.spines[["top", "right"]].set_visible(False)
            axes.grid(alpha=0.3)
            if axes.get_legend_handles_labels()[0]:
                axes.legend(frameon=False)
        picture = BytesIO()
        figure.savefig(picture, format="png", dpi=120)
        pictures[f"{name}.png"] = picture.getvalue()
    return pictures


def _pool_size(study: Study, life: Axes, cost: Axes) -> None:
    """Figures 5.8 and 5.9."""
    for duties, pools in study.sizes.items():
        label = f"trips of {' and '.join(f'{duty.trip / 60:.3g}' for duty in duties)} min"
        packs = [pool.packs for pool in pools]
        best = min(pools, key=lambda pool: pool.cost)
        life.plot(packs, [pool.life / DAY for pool in pools], ".-", label=label)
        (line,) = cost.plot(packs, [pool.cost for pool in pools], ".-")
        cost.plot(best.packs, best.cost, "*", color=line.get_color(), markersize=12)
    life.set(title="A pack's life", xlabel="packs in the pool", ylabel="days")
    cost.set(title="The pool's cost (★ least)", xlabel="packs in the pool", ylabel="cost over the horizon")
    for axes in (life, cost):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def _charge_delay(study: Study, ageing: Axes, cost: Axes) -> None:
    """Figure 5.10."""
    for variant in reversed(study.delays):
        if (4 * variant.value).is_integer():
            ages, healths = zip(*variant.hardest.ageing, strict=True)
            label = f"delay of {variant.value * 100:g} %"
            ageing.plot([age / DAY for age in ages], [100 * health for health in healths], label=label)
    ageing.set(title="The packs that wear fastest", xlabel="days", ylabel="capacity (%)")
    _costs(cost, study.delays, study.best_delay, "charge delay (% of the idle time)")


def _retirement(study: Study, packs: Axes, cost: Axes) -> None:
    """Table 5.3."""
    label = "capacity at retirement (%)"
    packs.step([100 * v.value for v in study.thresholds], [v.packs for v in study.thresholds], where="mid")
    packs.set(title="Packs in all", xlabel=label, ylabel="packs", ylim=(0, None))
    _costs(cost, study.thresholds, study.best_threshold, label)


def _costs(axes: Axes, variants: Sequence[Variant], best: Variant, label: str) -> None:
    axes.plot([100 * variant.value for variant in variants], [variant.cost for variant in variants])
    axes.plot(100 * best.value, best.cost, "k*", markersize=12, label=f"least, at {best.value * 100:g} %")
    axes.set(title="Cost of all packs", xlabel=label, ylabel="cost over the horizon", ylim=(0, None))


_PLOTS: dict[str, Callable[[Study, Axes, Axes], None]] = {
    "pool_size": _pool_size,
    "charge_delay": _charge_delay,
    "retirement": _retirement,
}
