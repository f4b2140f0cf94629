"""`paretrail compile`: the one-time compilation of the solver."""

import click


@click.command("compile")
def command() -> None:
    """Compile the solver now, rather than on first use.

    It takes about a minute, once for each release and processor. The result is kept in your cache folder, or in
    PARETRAIL_CACHE if that is set.

    \b
    Example:
      paretrail compile
    """
    from subprocess import TimeoutExpired

    from paretrail.api.solving import compiling
    from paretrail.engine.errors import CommandError

    if compiling.is_compiled():
        compiling.load_kernels()  # or a system that cannot run it would be told that all is well
        click.echo("The solver is compiled.")
        return
    if not compiling.can_keep():
        hint = "Set PARETRAIL_CACHE to a folder that you can write. Until then, each run compiles the solver again."
        raise CommandError("the cache folder cannot be written", str(compiling.cache_folder()), hint)
    click.echo("Compiling the solver (once, in about a minute) ", nl=False)
    child = compiling.start_compiling()
    while child.poll() is None:
        try:
            child.wait(1)
        except TimeoutExpired:
            click.echo(".", nl=False)
    compiling.load_kernels()
    click.echo(" done.")
