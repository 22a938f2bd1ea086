"""Prefect's server as a program that ends when its standard input does, so with its parent."""

import os
import sys
import threading
import time

import uvicorn
from prefect.server.api.server import create_app


def main(port: int, *, lasting: bool) -> None:
    app = create_app(ephemeral=not lasting, final=True)
    server = uvicorn.Server(
        uvicorn.Config(app, host="127.0.0.1", port=port, log_level="error", lifespan="on")
    )

    def stop_with_parent() -> None:
        sys.stdin.read()
        server.should_exit = True
        time.sleep(3)
        os._exit(0)

    threading.Thread(target=stop_with_parent, daemon=True).start()
    server.run()
    os._exit(0)  # taking the interpreter apart would keep the command waiting for a second


if __name__ == "__main__":
    main(int(sys.argv[1]), lasting="lasting" in sys.argv)
