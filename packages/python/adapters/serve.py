"""`python serve.py <runtime> [--shared]` starts one of Slipway's Python runtimes, as its variables describe."""

import sys

from slipway_adapters.launch import Launch, fail


def main(runtime: str, *flags: str) -> None:
    launch = Launch.from_environment()
    # Imported late: an environment has the libraries of one runtime only.
    if runtime == "python":
        from slipway_adapters.seldon.server import serve

        serve(launch)
    elif runtime == "triton":
        from slipway_adapters.triton import start

        start(launch, is_shared="--shared" in flags)
    else:
        from slipway_adapters.on_mlserver.server import run

        run(launch, runtime, is_shared="--shared" in flags)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except Exception as error:
        fail(error)
