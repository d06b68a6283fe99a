import pytest

from fermiloom.plotting import saved_figure


def texts(labels):
    return {label.get_text() for label in labels} - {""}


def test_logarithmic_axes_show_powers_and_users_text_stays_text(tmp_path):
    with saved_figure(tmp_path / "log.png", tmp_path / "log.pdf") as figure:
        axes = figure.subplots()
        axes.loglog([2, 6], [1e-12, 10])
        inset = axes.inset_axes((0.6, 0.1, 0.3, 0.3), yscale="symlog", ylim=(-100, 100))
        inset.set_xticks([0.5], [r"$\nonsense{$"])
    assert {"10⁻¹²", "10⁰"} <= texts(axes.get_yticklabels())
    assert "3\N{MULTIPLICATION SIGN}10⁰" in texts(axes.get_xticklabels(minor=True))
    assert {"\N{MINUS SIGN}10²", "0", "10²"} <= texts(inset.get_yticklabels())
    assert (tmp_path / "log.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "log.pdf").read_bytes().startswith(b"%PDF")


def test_an_unknown_format_is_refused_before_anything_is_written(tmp_path):
    with (
        pytest.raises(ValueError, match="use one of"),
        saved_figure(tmp_path / "a.png", tmp_path / "a.bmp"),
    ):
        pass
    assert list(tmp_path.iterdir()) == []
