"""One JSON object a line, on standard error."""

import contextlib
import logging
import os
from typing import TextIO, cast

import structlog


class _StandardError:
    """Drops a line that cannot be written. A full disk must not end a call or a process."""

    def write(self, text: str) -> None:
        with contextlib.suppress(OSError):
            rest = text.encode()
            while rest:
                rest = rest[os.write(2, rest) :]

    def flush(self) -> None:
        pass


def configure_logging(service: str, level: str) -> None:
    stream = cast(TextIO, _StandardError())

    def add_service(
        _logger: object, _method: str, event: structlog.typing.EventDict
    ) -> structlog.typing.EventDict:
        return {"service": service, **event}

    processors: list[structlog.typing.Processor] = [
        structlog.contextvars.merge_contextvars,
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso"),
        add_service,
        # Plain tracebacks: the structured kind lists local variables, and so secrets.
        structlog.processors.format_exc_info,
    ]
    structlog.configure(
        processors=[*processors, structlog.processors.JSONRenderer()],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=structlog.WriteLoggerFactory(stream),
    )
    libraries = logging.StreamHandler(stream)
    libraries.setFormatter(
        structlog.stdlib.ProcessorFormatter(
            processor=structlog.processors.JSONRenderer(), foreign_pre_chain=processors
        )
    )
    logging.basicConfig(handlers=[libraries], level=logging.WARNING, force=True)
