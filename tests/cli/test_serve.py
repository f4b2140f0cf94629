import asyncio
import re
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import aiohttp
import pytest

from paretrail import Session

from support.choosing import town_session
from support.processes import paretrail
from support.serving import served

pytestmark = [pytest.mark.slow, pytest.mark.lengthy]

AWKWARD = "it's $(touch ran) `touch ran`; %PATH% & town.trail"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    town_session("aim 5 -2", path=folder / AWKWARD).close()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PARETRAIL_HOME", str(folder / "home"))
        with served(AWKWARD, "--author", "the chair", cwd=folder) as address:
            yield address, folder


def get(address, **headers):
    async def fetch():
        async with aiohttp.ClientSession() as client, client.get(address, headers=headers) as response:
            return response.status, await response.text(), response.headers

    return asyncio.run(fetch())


def test_the_page_is_on_loopback_and_needs_nothing_from_elsewhere(site):
    address, _ = site
    status, page, headers = get(address)
    assert (urlsplit(address).hostname, status) == ("127.0.0.1", 200)
    assert re.findall(r"\w+://[^/]+", page) == [f"ws://{urlsplit(address).netloc}"]
    assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]
    assert get(address + "static/js/textual.js")[0] == 200
    assert get(address, Host=f"localhost:{urlsplit(address).port}")[0] == 200


@pytest.mark.parametrize(
    ("path", "headers"),
    [
        ("", {"Host": "elsewhere.example"}),
        ("", {"Host": "localhost:80.elsewhere.example"}),
        ("ws", {"Origin": "http://elsewhere.example"}),
        ("ws", {"Origin": "http://127.0.0.1:1"}),
        ("ws", {"Origin": "null"}),
        ("ws", {}),
    ],
)
def test_another_sites_request_is_refused(site, path, headers):
    assert get(site[0] + path, **headers)[0] == 403


def test_a_file_and_options_reach_the_ui_without_meeting_a_shell(site):
    address, folder = site

    async def improve_and_quit():
        async with aiohttp.ClientSession() as client, client.ws_connect(address + "ws", origin=address[:-1]) as page:
            for words, key in ((b"Trade-offs", "1"), (b"step 2", "q")):
                seen = b""
                while words not in seen:
                    seen += await page.receive_bytes()
                await page.send_json(["stdin", key])
            async for _ in page:
                pass

    asyncio.run(asyncio.wait_for(improve_and_quit(), 30))
    with Session.open(folder / AWKWARD, read_only=True) as session:
        assert session.current.step == 2
    assert "the chair" in paretrail("log", folder / AWKWARD).stdout and not (folder / "ran").exists()


def test_stopping_the_server_closes_an_open_page_and_frees_its_session(tmp_path):
    town_session("aim 5 -2", path=(path := tmp_path / "town.trail")).close()

    async def stop_while_open():
        async with aiohttp.ClientSession() as client:
            with served(path) as address:
                page, seen = await client.ws_connect(address + "ws", origin=address[:-1]), b""
                while b"Trade-offs" not in seen:
                    seen += await page.receive_bytes()
            async for _ in page:
                pass
            return page.close_code

    assert asyncio.run(stop_while_open()) == aiohttp.WSCloseCode.OK
    with Session.open(path) as session:
        assert session.improve("value").step == 2


def test_what_would_fail_in_the_browser_is_said_at_once(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        cases = [([tmp_path / "no.lp"], "no such file"), (["--colour"], "--colour"), (["--port", port], "--port 0")]
        for arguments, words in cases:
            failed = paretrail("serve", *arguments)
            assert (failed.returncode, words in failed.stderr) == (2, True), failed.stderr


def test_without_the_extra_it_says_what_to_install():
    program = "import sys; sys.modules['textual_serve'] = None; from paretrail.cli.main import main; main()"
    failed = subprocess.run([sys.executable, "-c", program, "serve"], capture_output=True, text=True, check=False)
    assert (failed.returncode, 'clone of paretrail, run: pip install ".[web]"' in failed.stderr) == (2, True)
