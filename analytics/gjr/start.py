"""The model and the state from which a forecast starts."""

from dataclasses import dataclass

from analytics.core.checks import real
from analytics.errors import InputError
from analytics.gjr.fit import GJRFit
from analytics.gjr.model import GJR, checked_model


@dataclass(frozen=True)
class Start:
    """A model, next period's variance, and the mean's AR(1) coefficient with the return that it acts on.

    ``last_return`` is None where it is unknown, and then counts as the model's mean.
    ``fit`` is the fit that was given, or None for a bare model.
    """

    model: GJR
    next_variance: float
    ar: float
    last_return: float | None
    fit: GJRFit | None

    @classmethod
    def of(
        cls,
        model_or_fit: GJR | GJRFit,
        next_variance: float | None = None,
        ar: float | None = None,
        last_return: float | None = None,
    ) -> "Start":
        """Check the arguments. A fit supplies whatever is None; a bare model needs ``next_variance``."""
        model = checked_model(model_or_fit)
        fit = model_or_fit if isinstance(model_or_fit, GJRFit) else None
        if fit is not None:
            if next_variance is None:
                next_variance = fit.next_variance
            if ar is None:
                ar = fit.ar
            if last_return is None:
                last_return = fit.last_return
        if next_variance is None:
            raise InputError("next_variance is needed with a bare model. Give it, or pass the fit itself as model.")
        return cls(
            model=model,
            next_variance=real(next_variance, "next_variance", 0),
            ar=0.0 if ar is None else real(ar, "ar", -1, 1),
            last_return=None if last_return is None else real(last_return, "last_return"),
            fit=fit,
        )
