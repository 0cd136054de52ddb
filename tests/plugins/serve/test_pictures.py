"""Only the pictures that a catalogue names can be fetched, and only from inside its folder."""

import pytest
from servers import serving

pytest.importorskip("uvicorn")

from portfolio_plugins.commands.serve.app import application

SHOWN = ["oak.png", "img\\pine.SVG", "https://cdn.example/a b.jpg?x=1"]
REFUSED = ["../outside.png", "link.png", "prices.txt", "absent.png", "javascript:alert(1)//.png"]
REFUSED += ["//other.example/a.png", "https://a.example;script-src/x.png", "disguised.png"]


@pytest.fixture
def app(tmp_path):
    (folder := tmp_path / "shop").mkdir()
    (folder / "img").mkdir()
    for name in ("../outside.png", "oak.png", "img/pine.SVG", "prices.txt", "unnamed.png"):
        (folder / name).write_text(name)
    (folder / "link.png").symlink_to(tmp_path / "outside.png")
    (folder / "disguised.png").symlink_to(folder / "prices.txt")
    pictures = [*SHOWN, *REFUSED, str(tmp_path / "outside.png")]
    rows = "".join(f'Top,item{at},1,"{picture}"\n' for at, picture in enumerate(pictures))
    (folder / "shop.csv").write_text(f"Category,Item,Price,Picture\n{rows}")
    return application(folder / "shop.csv")


def test_named_files_are_served_and_the_rest_are_warned_of(app):
    with serving(app) as client:
        addresses = client("/model")["pictures"]
        assert list(addresses) == SHOWN
        assert client.raw(f"/{addresses['oak.png']}")[1] == b"oak.png"
        headers = client.raw(f"/{addresses[SHOWN[1]]}")[2]
        assert headers["Content-Type"] == "image/svg+xml"
        assert "sandbox" in headers["Content-Security-Policy"]
        assert (
            "img-src 'self' data: https://cdn.example;"
            in client.raw("/")[2]["Content-Security-Policy"]
        )
        for name in ("unnamed.png", "oak.png", "shop.csv", "..%2Foutside.png"):
            client(f"/pictures/{name}", expect=404)
    for name in REFUSED:
        assert any(f"`{name}` is not shown" in note for note in app.state.notes)


def test_a_picture_that_becomes_a_link_out_of_the_folder_is_gone(app, tmp_path):
    (tmp_path / "shop/oak.png").unlink()
    (tmp_path / "shop/oak.png").symlink_to(tmp_path / "outside.png")
    with serving(app) as client:
        client("/" + client("/model")["pictures"]["oak.png"], expect=404)
