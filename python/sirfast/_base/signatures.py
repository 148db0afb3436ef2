"""Signatures that list every shared argument for programs, and stay short for people."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

# An alias such as ArrayLike expands to hundreds of characters. The docstring says it in words.
_LONGEST_TYPE = 60


class _SharedParameter(inspect.Parameter):
    """One of the arguments that ``**shared`` stands for."""

    __slots__ = ()


class _ShortSignature(inspect.Signature):
    """Its `parameters` are complete. Its text, which `help` shows, folds the shared ones."""

    __slots__ = ()

    def _folded(self) -> inspect.Signature:
        own = [
            one.replace(annotation=one.empty) if len(str(one.annotation)) > _LONGEST_TYPE else one
            for one in self.parameters.values()
            if not isinstance(one, _SharedParameter)
        ]
        shared = inspect.Parameter("shared", inspect.Parameter.VAR_KEYWORD)
        return inspect.Signature([*own, shared], return_annotation=self.return_annotation)

    def __str__(self) -> str:
        return str(self._folded())

    def format(self, **layout: Any) -> str:
        """What `help` calls from Python 3.13 on."""
        folded: Any = self._folded()
        return str(folded.format(**layout))


def spelt_out(
    function: Callable[..., Any], types: Mapping[str, Any], defaults: Mapping[str, Any]
) -> inspect.Signature:
    """The function's signature, with a typed keyword for each of `types` in place of its last."""
    signature = inspect.signature(function)
    shared = (
        _SharedParameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=defaults[name],
            annotation=getattr(kind, "__forward_arg__", kind),
        )
        for name, kind in types.items()
        if name not in signature.parameters
    )
    own = list(signature.parameters.values())[:-1]
    return _ShortSignature([*own, *shared], return_annotation=signature.return_annotation)
