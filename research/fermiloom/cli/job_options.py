"""The options of every command that submits jobs to a device."""

from argparse import _ArgumentGroup


def add_job_options(group: _ArgumentGroup) -> None:
    group.add_argument(
        "--dry-run",
        action="store_true",
        help="submit nothing; print the jobs, shots, gates, depth and duration",
    )
    group.add_argument(
        "--store",
        metavar="DIR",
        help="keep jobs and counts here, and resume from them "
        "(default: fermiloom-jobs for a real device, nowhere for a fake one)",
    )
