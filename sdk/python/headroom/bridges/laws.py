"""The fitter scipy, as in --candidates scipy:law=weibull_min."""

import sys
import warnings
from importlib import metadata
from importlib.util import find_spec

from ..kit.fitter import Fit, NotInstalled, Refusal, Sample, serve
from ..kit.options import parse

DEFAULT = "gamma"


def fit(
    sample: Sample, *,
    law: str | None = None, shapes: str | None = None, loc: float | None = None, scale: float | None = None,
) -> Fit:
    """Fit a law by maximum likelihood. The other options fix its parameters; shapes has a / between its numbers."""
    if find_spec("scipy") is None:
        raise NotInstalled(f"SciPy is not installed for {sys.executable}; install it with `pip install scipy`")
    from .likelihood import estimate, find  # SciPy takes a second to load, which `plugins list` need not wait for

    family = find(law or DEFAULT)
    fixed = {key: value for key, value in (("loc", loc), ("scale", scale)) if value is not None}
    if scale is not None and scale <= 0:
        raise Refusal(f"scale={scale:g} must be positive")
    if shapes is not None:
        texts = shapes.split("/")
        if len(texts) != len(family.shapes):
            raise Refusal(f"{family.name} has the shapes [{'/'.join(family.shapes)}], so shapes={shapes} does not suit")
        fixed |= {key: parse("shapes", text, float) for key, text in zip(family.shapes, texts)}
    result = estimate(family, sample, fixed)
    if law is None:
        result.warnings.append(f"no law is named, so this is {DEFAULT}; name one as in scipy:law=weibull_min")
    return result


def main() -> None:
    warnings.simplefilter("ignore")  # a search tries many parameters of which SciPy warns
    version = "scipy-" + (metadata.version("scipy") if find_spec("scipy") else "missing")
    serve(fit, "scipy", version, summary="any continuous law of scipy.stats, by maximum likelihood")


if __name__ == "__main__":
    main()
