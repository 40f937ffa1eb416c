"""Starts sisctl. Nothing is imported until Ctrl-C can be answered without a traceback."""


def main() -> None:
    try:
        from sisctl.main import run

        run()
    except KeyboardInterrupt:
        raise SystemExit(130) from None


if __name__ == "__main__":
    main()
