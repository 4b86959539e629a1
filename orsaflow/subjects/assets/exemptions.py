"""Which debt earns an exemption or a lower rate by its issuer (Art. 180 and 187). What is not shown earns none."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import cache, cached_property

import pandas as pd

from orsaflow.core.eea import EEA, EEA_CURRENCIES, SUPRANATIONAL, UNION, is_own_currency
from orsaflow.core.resources import documents

_SUPRANATIONAL_CLASS = "12"
_REGIONAL_CLASSES = ("13", "14")
_STATES_OWN_CLASSES = ("11", "15", "17", "18")
_UNCLEAR_CLASSES = ("16", "19")  # covered and other public debt, which an agency may have issued
_PUBLIC = ("government_bond", "regional_bond", "public_bond")
_CAN_BE_GUARANTEED = ("public_bond", "corporate_bond", "covered_bond", "loan")


def is_listed_supranational(name: str) -> bool:
    """Whether the whole of a name is that of a listed body. A part will not do.

    >>> [is_listed_supranational(name) for name in ("The ASIAN Development Bank (ADB)", "Eurasian Development Bank")]
    [True, False]
    """
    return _spelling(name) in _listed_spellings()


@cache
def _listed_spellings() -> frozenset[str]:
    bodies = documents("data", "issuers")["exempt"]["supranationals"]
    return frozenset(_spelling(name) for names in bodies for name in names)


def _spelling(name: str) -> str:
    """A name's letters, without accents, `the`, `and` or what stands in brackets."""
    text = unicodedata.normalize("NFKD", name.casefold())
    return re.sub(r"\(.*?\)|\b(the|and)\b|[\W_]", "", text)


@dataclass(frozen=True, eq=False)
class Exemptions:
    """The kinds of some holdings once their issuers are considered, and those of which the input leaves a doubt.

    `rows` have the columns of the input `assets`, with `country` as a code. A kind that the study gives by identifier
    is marked `kind_chosen`, and stands. A holding without a currency is in the `home` one.
    """

    rows: pd.DataFrame
    home: str

    def kinds(self) -> pd.Series:
        """What each holding is charged as."""
        kind = self.rows["kind"].copy()
        kind[self.covered_outside_the_eea | self.covered_of_no_country] = "corporate_bond"
        kind[self.supranational] = "public_bond"
        kind[self._listed_supranational] = "government_bond"
        kind[self._of_any_region] = "public_bond"
        kind[self._regional] = "regional_bond"
        # A listed region counts as its state, which is exempt in its own currency alone.
        kind[self._listed_region] = "public_bond"
        kind[self._listed_region & self._in_own_currency] = "government_bond"
        kind[self._guaranteed] = self.exempt_kinds[self._guaranteed]
        return kind

    @cached_property
    def exempt_kinds(self) -> pd.Series:
        """The kind that each would have if it were exempt. A loan is no easier to sell for that."""
        return pd.Series("government_bond", self.rows.index).mask(self.rows["kind"] == "loan", "guaranteed_loan")

    def _are(self, *kinds: str) -> pd.Series:
        return self.rows["kind"].isin(kinds) & ~self.rows["kind_chosen"]

    def _say(self, column: str, answer: str) -> pd.Series:
        return self.rows[column].isin([answer])

    @cached_property
    def _subclass(self) -> pd.Series:
        return self.rows["cic"].fillna("").astype(str).str[2:]

    @cached_property
    def _country(self) -> pd.Series:
        return self.rows["country"].fillna("").astype(str)

    @cached_property
    def _outside_the_eea(self) -> pd.Series:
        return ~self._country.isin(["", *EEA])

    @cached_property
    def _in_own_currency(self) -> pd.Series:
        """Where the country is not known, any currency of the EEA may be its own."""
        currency = self.rows["currency"].fillna(self.home)
        own = pd.Series(map(cache(is_own_currency), self._country.tolist(), currency.tolist()), currency.index, bool)
        return own | ((self._country == "") & currency.isin(EEA_CURRENCIES))

    # Regions and local authorities

    @cached_property
    def _of_any_region(self) -> pd.Series:
        """In a list without a CIC, a state's bond that is said to be unlisted is one too."""
        by_class = self._subclass.isin(_REGIONAL_CLASSES)
        by_answer = (self._subclass == "") & self._say("listed_issuer", "no") & ~self.supranational
        return (
            self._are("regional_bond")
            | (self._are("government_bond") & (by_class | by_answer))
            | (self._are("public_bond") & by_class & self._country.isin(EEA))
        )

    @cached_property
    def _regional(self) -> pd.Series:
        """Only the EEA's have a treatment of their own."""
        return self._of_any_region & ~self._outside_the_eea

    @cached_property
    def _listed_region(self) -> pd.Series:
        """A TPT marks a listed region as guaranteed."""
        return self._regional & (self._say("listed_issuer", "yes") | self._say("state_guarantee", "yes"))

    @cached_property
    def _state_lists_none(self) -> pd.Series:
        with_lists = documents("data", "issuers")["exempt"]["states_with_listed_regions"]
        return self._country.isin(EEA.difference(with_lists))

    @cached_property
    def _region_not_said(self) -> pd.Series:
        """A direct holding's lack of a guarantee says nothing of the list, as a TPT's does."""
        said_by_fund = self.rows["fund"].notna() & self._say("state_guarantee", "no")
        return self._regional & ~self._listed_region & ~self._say("listed_issuer", "no") & ~said_by_fund

    @property
    def regions_perhaps_listed(self) -> pd.Series:
        """Those that would be exempt if the input said that they are listed."""
        return self._region_not_said & self._in_own_currency & ~self._state_lists_none

    @property
    def regions_of_states_without_list(self) -> pd.Series:
        """Those of which the input says nothing, but which are unlisted unless the list has changed."""
        return self._region_not_said & self._state_lists_none

    @property
    def regions_listed_against_the_list(self) -> pd.Series:
        """Those that are exempt on the input's word, though their state lists none."""
        return self._listed_region & self._in_own_currency & self._state_lists_none

    # Supranationals

    @cached_property
    def supranational(self) -> pd.Series:
        """Whatever the country of its seat."""
        return self._are(*_PUBLIC) & ((self._subclass == _SUPRANATIONAL_CLASS) | (self._country == SUPRANATIONAL))

    @cached_property
    def _listed_supranational(self) -> pd.Series:
        """The issuer's own name decides, as an unlisted body may belong to the group of a listed one."""
        name = self.rows["direct_issuer"].fillna(self.rows["issuer"]).where(self.supranational)
        by_name = name.isin([each for each in name.dropna().unique() if is_listed_supranational(each)])
        of_the_union = name.isna() & (self._country == UNION)
        return self.supranational & (by_name | of_the_union | self._say("listed_issuer", "yes"))

    @property
    def supranationals_not_recognised(self) -> pd.Series:
        """Those that are not known to be listed, nor said not to be."""
        return self.supranational & ~self._listed_supranational & ~self._say("listed_issuer", "no")

    # Guarantees

    @cached_property
    def _said_guaranteed(self) -> pd.Series:
        """A state cannot guarantee its own debt, though files often say so."""
        elsewhere = self._regional | self.supranational | self._subclass.isin(_STATES_OWN_CLASSES)
        return self._are(*_CAN_BE_GUARANTEED) & self._say("state_guarantee", "yes") & ~elsewhere

    @cached_property
    def _guaranteed(self) -> pd.Series:
        return self._said_guaranteed & self._country.isin(EEA) & self._in_own_currency

    @property
    def guarantees_not_counted(self) -> pd.Series:
        """Those of no known state, or of an EEA state on debt in a foreign currency."""
        return self._said_guaranteed & ~self._guaranteed & ~self._outside_the_eea

    @property
    def perhaps_agencies(self) -> pd.Series:
        """Those that are exempt as a state's, by a class that other public bodies share."""
        unclear = self._are("government_bond") & self._subclass.isin(_UNCLEAR_CLASSES)
        return unclear & ~self._say("state_guarantee", "yes") & ~self.supranational

    # Covered bonds

    @cached_property
    def covered_outside_the_eea(self) -> pd.Series:
        """They are outside Art. 52(4) of Directive 2009/65/EC."""
        return self._are("covered_bond") & self._outside_the_eea

    @cached_property
    def covered_of_no_country(self) -> pd.Series:
        """A CIC or a TPT calls any country's bonds covered. A list with kinds alone vouches for its own."""
        return self._are("covered_bond") & (self._country == "") & (self._subclass != "")
