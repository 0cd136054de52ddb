"""The catalogue that `portfolio init` writes: a desk that is made to measure."""

from .layout import Column, Sheet

_MONEY, _PLAIN = "#,##0.00", "General"
_PER = "Multiplies the row's numbers, such as by Area. Empty means once."
_LABEL = "What customers see, if not the name."

_OPTIONS = Sheet(
    "Options",
    "What customers can choose, one item in each row. Replace these desks with your own product. "
    "Only this sheet is needed, and only its columns Category and Item. You can delete the rest.",
    [
        Column("Category", 16, "What is chosen. An empty cell continues the category above."),
        Column("Item", 18, "One thing to choose. Rules call it by this name."),
        Column("Price (EUR)", 16, "A column of numbers is a measure, which is added up.", _MONEY),
        Column("Mass (kg)", 16, "Add your own measures, with their units in brackets.", _PLAIN),
        Column("Per", 16, _PER),
        Column(
            "Pick",
            22,
            "In a category's first row.\n"
            "one: exactly one item\n"
            "optional: one or none\n"
            "any: each on or off",
            offers=("one", "optional", "any"),
        ),
        Column("Default", 12, "An x marks the item to start from."),
        Column("Description", 27, "A sentence for customers."),
        Column("SKU", 13, "Your article number, for quotes."),
        Column("Section", 14, "A heading over this and the next categories."),
        Column("Label", 16, _LABEL),
        Column("Picture", 16, "A web address, or an image file beside this workbook."),
    ],
    [
        ("Top", "Linoleum", 140, 14, "Area", "one", "x", "Matt, on birch.", "TOP-LIN", "Desk"),
        ("", "Solid oak", 260, 19, "Area", "", "", "Oiled, 26 mm thick.", "TOP-OAK"),
        ("", "Glass", 310, 25, "Area", "", "", "10 mm thick.", "TOP-GLA", "", "Frosted glass"),
        ("Legs", "Steel", 120, 9, "", "one", "x", "A powder-coated frame.", "LEG-STE"),
        ("", "Wood", 165, 7, "", "", "", "Four turned legs of ash.", "LEG-ASH"),
        ("", "Sit & stand", 420, 24, "", "", "", "Two motors, 65 to 125 cm.", "LEG-MOT"),
        ("Lamp", "Clamp lamp", 49, 1.2, "", "optional", "", "Fits any edge.", "LMP-CLA", "Add-ons"),
        ("", "Built-in lamp", 95, 0.8, "", "", "", "Wired through the top.", "LMP-BUI"),
        ("Extras", "Drawer", 85, 4.5, "", "any", "", "Runs on soft-close rails.", "EXT-DRA"),
        ("", "Cable tray", 29, 1.5, "", "", "", "Keeps cables off the floor.", "EXT-CAB"),
    ],
    has_groups=True,
)

_NUMBERS = Sheet(
    "Numbers",
    "Sizes and quantities that customers set, and measures that are calculated from them.",
    [
        Column("Name", 14, "Rules and Per call it by this name."),
        Column("From", 10, "The least value.", _PLAIN),
        Column("To", 10, "The greatest value.", _PLAIN),
        Column("Step", 10, "Empty means 1.", _PLAIN),
        Column(
            "Formula",
            28,
            "In place of From and To, with no = in front. Use + - * and brackets, and / with a "
            "constant.",
        ),
        Column("Unit", 9, "Shown after it."),
        Column("Default", 11, "The value to start from.", _PLAIN),
        Column("Label", 16, _LABEL),
        Column("Description", 30, "A sentence for customers."),
        Column("Section", 12, "The heading that it goes under."),
    ],
    [
        ("Width", 100, 200, 10, "", "cm", 140, "", "From left to right.", "Desk"),
        ("Depth", 60, 90, 10, "", "cm", 70, "", "From front to back.", "Desk"),
        ("Area", "", "", "", "Width * Depth / 10000", "m²", "", "Work surface"),
    ],
)

_CHARGES = Sheet(
    "Charges",
    "Base prices, surcharges and discounts, which belong to no single item.",
    [
        Column("Label", 26, "Its line in a quote."),
        Column("When", 32, "A condition, written like a rule. Empty means always."),
        # A cell with a format of its own may keep it, and so lose the % that is typed into it.
        Column("Price (EUR)", 16, "A discount is negative, as in -15\nor -10%.", _PLAIN),
        Column("Mass (kg)", 14, "Any measure of Options can have a column.", _PLAIN),
        Column("Per", 20, _PER),
    ],
    [
        ("Packing and delivery", "", 39, 3),
        ("Tidy desk discount", "Drawer and Cable tray", -15),
    ],
)

_RULES = Sheet(
    "Rules",
    "What every product must obey, one rule in each row.",
    [
        Column(
            "Rule",
            62,
            'A -> B means "if A, then B". Join conditions with and, or, not and brackets.\n'
            "An item: Top = Glass, Top != Glass or Top in {Glass, Linoleum}.\n"
            "An item whose Pick is any: just its name, as in Drawer.\n"
            "Numbers and measures: Width <= 160 or Width >= 2 * Depth.\n"
            "A column of the chosen item: Legs.Mass < 10.",
        ),
        Column("Message", 52, "What customers are told when this rule is in their way."),
    ],
    [
        ("Top = Glass -> Width <= 160", "A glass top is at most 160 cm wide."),
        ("Top = Glass -> not Drawer and Lamp != Built-in lamp", "We cannot drill into glass."),
        ("Legs = Sit & stand -> Cable tray", "A desk that moves needs a cable tray."),
    ],
)

_TABLE = Sheet(
    "Allowed legs",
    "A product must match one of these rows. A sheet whose name begins with Forbidden lists what "
    "no product may match. You can have several sheets of each kind.",
    [
        Column("Legs", 26, "A heading is a category, a number, or an item whose Pick is any."),
        Column("Top", 30, "A cell has an item, several with commas, or * for all of them."),
        Column("Width", 26, "A number takes a range. An item whose Pick is any takes yes or no."),
    ],
    [
        ("Steel", "*", "*"),
        ("Wood", "Linoleum, Solid oak", "100..180"),
        ("Sit & stand", "Linoleum, Solid oak", "120..200"),
    ],
)

_SETTINGS = Sheet(
    "Settings",
    "All of these are optional.",
    [
        Column("Setting", 20, "Its name."),
        Column(
            "Value",
            62,
            "title: the name of your product.\n"
            "minimize or maximize: the measure that decides which product is best.\n"
            "more is better: measures such as a rating, with commas between them.\n"
            "hidden: measures that customers must not see, such as your own cost.",
        ),
    ],
    [
        ("title", "Desks, made to measure"),
        ("minimize", "Price"),
        ("more is better", "Area"),
        ("hidden",),
    ],
)

SHEETS = (_OPTIONS, _NUMBERS, _CHARGES, _RULES, _TABLE, _SETTINGS)
