"""`paretrail serve`, as a real process on a free port."""

from contextlib import contextmanager

from support.processes import started


@contextmanager
def served(*arguments, **options):
    """Gives the page's address. The server must end quietly when it is told to."""
    with started("serve", "--port", 0, *arguments, **options) as server:
        try:
            line = server.stdout.readline()
            assert line.startswith("Serving on "), server.stderr.read()
            yield line.split()[-1]
        finally:
            server.terminate()
            complaints = server.communicate(timeout=30)[1]
    assert (server.returncode, complaints) == (0, ""), complaints
