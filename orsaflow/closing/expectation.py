"""The states between two valuation dates, each with the assets that the earlier plan expected to stand against it."""

from dataclasses import replace

from orsaflow.closing.first_cash import first_cash, has_sales
from orsaflow.closing.replay import Mixture, ReplayError, replay, study_of
from orsaflow.closing.roll_forward import Gap, Season, expected_assets, expected_business
from orsaflow.closing.seasons import has_seasons, months_after, refunds_to_come, season_of_contracts
from orsaflow.closing.stored_insurer import opened, stored_insurer
from orsaflow.closing.yearly_cover import YearlyCover
from orsaflow.engine.readiness import Ended
from orsaflow.engine.stage import Dag
from orsaflow.store.home import Store
from orsaflow.subjects.business import Scenario
from orsaflow.subjects.pmi.queries.products import read_model
from orsaflow.subjects.run_off import RunOff
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.position import State
from orsaflow.subjects.treaties import Programme

_LONGEST_PLAN = 30  # years


class Expectation:
    """`opening` is the earlier run, with its `stages`. `closed` has the later bases without their new contracts, and
    `whole` has them all."""

    def __init__(
        self, dag: Dag, store: Store, gap: Gap, opening: Mixture, stages: Ended, closed: Mixture, whole: Mixture
    ) -> None:
        if gap.next_year_end > _LONGEST_PLAN:
            raise ReplayError(f"no plan is longer than {_LONGEST_PLAN} years")
        self._dag = dag
        self._store = store
        self._gap = gap
        self._opening = _with_plan(opening, gap)
        self._study = study_of(self._opening.settings)
        is_planned = self._opening == opening and "new_business" in stages
        self._stages = stages if is_planned else replay(dag, store, self._opening, "position", "new_business")
        self._earlier = stored_insurer(store, self._study, self._stages)

        closed_stages = replay(dag, store, closed, "run_off")
        without_new = stored_insurer(store, study_of(closed.settings), closed_stages)
        season = self._season(closed, closed_stages)
        business = expected_business(self._earlier, gap, season)
        expected = replace(without_new, in_force=business, catastrophes=self._earlier.catastrophes)
        before_sales = expected_assets(self._earlier, self._study.plan, gap, season, expected)
        self._assets = before_sales.plus(self._first_cash(whole))

        self._taxed = self._gain_for_tax(self._earlier, _holding(expected, before_sales))
        self.as_expected = self._after_tax(_holding(expected, before_sales))
        """The business in force and its renewals, had all gone as planned."""
        self.after_experience = self._after_tax(_holding(without_new, before_sales))
        """What has become of that business, with the same assets."""
        with_new = _holding(self._valued(whole), self._assets)
        self._taxed += self._gain_for_tax(_holding(without_new, before_sales), with_new)
        self.after_new_business = self._after_tax(with_new)
        """With the new contracts and their cash."""

    def after(self, mixture: Mixture) -> Insurer:
        """A state that follows the new business. On the later run's curve, the assets are valued on that too."""
        insurer = self._valued(mixture)
        assets = self._assets if mixture.curve_years else self._on_curve_of(insurer)
        return self._after_tax(_holding(insurer, assets))

    def _valued(self, mixture: Mixture) -> Insurer:
        ended = replay(self._dag, self._store, mixture, "run_off")
        if not ended["run_off"].done and self._stages["run_off"].done:
            raise ReplayError(f"the business {ended['run_off'].message}")
        return stored_insurer(self._store, study_of(mixture.settings), ended)

    def _season(self, closed: Mixture, closed_stages: Ended) -> Season:
        gap = self._gap
        stages = self._stages
        season = Season()
        has_contracts = stages["valuation"].done and stages["validate_individuals"].done
        if has_contracts and has_seasons(self._study):
            with opened(self._store, self._study, stages, "validate_individuals", *stages["run_off"].upstream) as ctx:
                if gap.elapsed:
                    season = season_of_contracts(ctx, self._earlier, gap, self._frozen)
                season = replace(season, parts=[*season.parts, *refunds_to_come(ctx, self._earlier, gap)])
        if not stages["health_nslt"].done:
            return season
        later_study = study_of(closed.settings)
        programme = Programme(self._study.valuation_date, self._study.reinsurance)
        with (
            opened(self._store, self._study, stages, "health_nslt") as earlier,
            opened(self._store, later_study, closed_stages, "health_nslt") as later,
        ):
            actual = read_model(later, programme).products if later.has("pmi_provisions") else ()
            cover = YearlyCover(
                read_model(earlier, programme), self._earlier.curve, actual, later_study.valuation_date, gap
            )
        return cover.added_to(season)

    def _frozen(self, months: int) -> list[RunOff]:
        """The earlier contracts so many months on, as if none had left."""
        if not months:
            return list(self._earlier.in_force)
        day = self._study.valuation_date
        mixture = replace(
            self._opening.with_setting(("valuation_date",), months_after(day, months).isoformat()),
            old_basis=True,
            earlier=self._stages,
            written_by=day.isoformat(),
            curve_years=months / 12,
            without=("medical", "pmi"),
        )
        ended = replay(self._dag, self._store, mixture, "run_off")
        return list(stored_insurer(self._store, study_of(mixture.settings), ended).in_force)

    def _first_cash(self, whole: Mixture) -> float:
        since = self._study.valuation_date
        contracts = "validate_individuals", "validate_medical_policies"
        mixture = whole.with_setting(("plan", "new_business"), 1).with_setting(("position", "assets"), 0)
        mixture = mixture.with_setting(("plan", "years"), max(self._gap.next_year_end, 1))
        study = study_of(mixture.settings)
        with opened(self._store, study, replay(self._dag, self._store, whole, *contracts), *contracts) as ctx:
            if not has_sales(ctx, since):
                return 0.0
            ended = replay(self._dag, self._store, mixture, "new_business")
            return first_cash(ctx, since, stored_insurer(self._store, study, ended).planned)

    def _on_curve_of(self, insurer: Insurer) -> State:
        """As a stress on rates moves them."""
        portfolio = self._assets.portfolio
        if portfolio is None:
            duration = insurer.settings.asset_duration or 0.0
            change = insurer.curve.discount(duration) / self.as_expected.curve.discount(duration)
            return State(self._assets.assets * float(change))
        portfolio = portfolio.shocked(Scenario(), 0, insurer.basic_curve)
        return State(self._assets.unlisted + portfolio.value, portfolio)

    def _gain_for_tax(self, before: Insurer, after: Insurer) -> float:
        if self._study.position.tax_balance_sheet is None:
            return 0.0
        return after.net_assets_today.total - before.net_assets_today.total

    def _after_tax(self, insurer: Insurer) -> Insurer:
        """The plan has paid the tax on what time and new business bring, so a tax balance sheet takes that in."""
        sheet = insurer.settings.tax_balance_sheet
        if sheet is None:
            return insurer
        sheet = sheet.model_copy(update={"assets": sheet.assets + self._taxed})
        return replace(insurer, settings=insurer.settings.model_copy(update={"tax_balance_sheet": sheet}))


def _with_plan(opening: Mixture, gap: Gap) -> Mixture:
    """With a plan that reaches the later date. A study without assets has none, but its contracts still renew."""
    study = study_of(opening.settings)
    if study.plan.years < gap.next_year_end:
        opening = opening.with_setting(("plan", "years"), gap.next_year_end)
    return opening if study.has_assets else opening.with_setting(("position", "assets"), 0)


def _holding(insurer: Insurer, assets: State) -> Insurer:
    return replace(insurer, assets=assets.assets, portfolio=assets.portfolio)
