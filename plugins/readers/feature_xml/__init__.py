"""Reads feature models in XML: FeatureIDE's and SPLOT's, told apart by the root element."""

from portfolio.plugin import Draft, Reader, Source, hookimpl


class FeatureXmlReader(Reader):
    name = "feature-xml"
    summary = "FeatureIDE and SXFM feature models"
    suffixes = (".xml", ".sxfm")

    def read(self, source: Source, draft: Draft) -> None:
        from .document import decoded, parse
        from .featureide import count_featureide, read_featureide
        from .sxfm import count_sxfm, read_sxfm

        readers = {
            "featureModel": read_featureide,
            "extendedFeatureModel": read_featureide,
            "feature_model": read_sxfm,
        }
        text = decoded(source)
        draft.expect_variables(count_featureide(text) + count_sxfm(text), source.place())
        root = parse(text, source, readers)
        readers[root.tag](root, source, draft)


@hookimpl
def portfolio_readers() -> list[Reader]:
    return [FeatureXmlReader()]
