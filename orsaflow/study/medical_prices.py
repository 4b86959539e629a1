"""The prices by age of lifelong medical cover may be stated where any other product's are."""

from typing import Any

_KEYS = ("premium_follows", "premium_by_age")


def with_medical_prices(study: dict[str, Any]) -> dict[str, Any]:
    """The study as written, with those prices under `medical`.

    They are those of `products.medical`, or those of `valuation` where there is no individual base for them to be of.
    """
    inputs, medical, products, valuation = (
        study.get(name) or {} for name in ("inputs", "medical", "products", "valuation")
    )
    product = products.get("medical") or {} if isinstance(products, dict) else None
    if not all(isinstance(block, dict) for block in (inputs, medical, product, valuation)):
        return study  # its own validation says what is wrong
    if "medical_basis" not in inputs or any(medical.get(key) for key in _KEYS):
        return study

    if product and (prices := {key: product[key] for key in _KEYS if key in product}):
        others = {name: terms for name, terms in products.items() if name != "medical" or len(terms) > len(prices)}
        return study | {"medical": medical | prices, "products": others}
    if "individuals" not in inputs and valuation.get("premium_by_age"):
        return study | {"medical": medical | {key: valuation[key] for key in _KEYS if key in valuation}}
    return study
