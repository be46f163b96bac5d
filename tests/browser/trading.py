"""A trader's steps on the trading screen."""


def open_screen(person, symbol, phase="Continuous trading"):
    person.menu("Trading screen")
    person.page.get_by_label("Find an instrument").fill(symbol)
    person.page.locator("#watchlist").get_by_role("link", name=symbol, exact=True).click()
    person.sees(f"{symbol} {phase}", "h1")


def order(person, side, qty, price=None):
    terms = {"Type": "Limit", "Price": price} if price else {"Type": "Market"}
    with person.page.expect_response("**/ticket/"):
        person.send({side: True, "Quantity": qty} | terms, "Send the order")
