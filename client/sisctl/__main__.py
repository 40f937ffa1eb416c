"""Starts sisctl. No library is imported until Ctrl-C can be answered without a traceback."""

import atexit
import gc


def main() -> None:
    # Collecting garbage during imports and at exit would take a third of a short command's time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    try:
        from sisctl.main import run

        run()
    except KeyboardInterrupt:
        raise SystemExit(130) from None


if __name__ == "__main__":
    main()
