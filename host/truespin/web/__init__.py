"""The guided job as a page, for a browser on this computer or a phone beside the machine."""

import secrets
import sys
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from threading import Thread

import segno

from truespin.presenter.presenter import Presenter
from truespin.presenter.workshop import Workshop
from truespin.web.address import open_listener
from truespin.web.server import make_server
from truespin.web.session import Session


def serve(
    workshop: Workshop,
    first: Callable[[], Presenter | None],
    *,
    listen: str | None = None,
    lan: bool = False,
) -> None:
    """Until Ctrl-C. `first` opens the job to begin with, once the address is known to be free."""
    listener = open_listener(listen, lan=lan)
    with listener.socket, Session(workshop, first()) as session:
        token = None if listener.loopback else secrets.token_urlsafe(16)
        url = f"http://{listener.authority}/" + (f"?token={token}" if token else "")
        if token:
            print("Scan this with a phone on the same network. Whoever has it can change the job.")
            # A console that is not UTF-8 may lack the half blocks of the compact form.
            segno.make_qr(url).terminal(compact=sys.stdout.encoding.lower() == "utf-8", border=2)
        if listener.others:
            others = ", ".join(listener.others)
            print(f"If the phone cannot join, try --listen with another address: {others}.")
        print(f"The page is at {url}\nPress Ctrl-C to stop. Every step is saved.", flush=True)
        # In a thread, since a browser that runs in the terminal does not return.
        Thread(target=webbrowser.open, args=[url], daemon=True).start()
        with suppress(KeyboardInterrupt):
            make_server(session, listener.host, token).run([listener.socket])
