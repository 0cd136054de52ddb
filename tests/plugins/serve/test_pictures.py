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


def test_a_file_that_lists_options_lends_its_folder_and_a_price_list_does_not(tmp_path):
    for folder in ("site", "items", "prices"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / f"{folder}.png").write_text(folder)
    rows = "".join(f"Top,{name},1,{name}.png\n" for name in ("site", "items", "prices"))
    (tmp_path / "items/shop.csv").write_text(f"Category,Item,Price,Picture\n{rows}")
    (tmp_path / "prices/mass.csv").write_text("name,mass\nTop = site,3\n")
    (tmp_path / "site/shop.toml").write_text(
        '[constraint]\nfile = "../items/shop.csv"\n[measures.mass]\nfile = "../prices/mass.csv"\n'
    )
    with serving(application(tmp_path / "site/shop.toml")) as client:
        assert list(client("/model")["pictures"]) == ["site.png", "items.png"]
