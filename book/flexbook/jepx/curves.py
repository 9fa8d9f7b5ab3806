"""From JEPX's published curves to orders, and from those to the book's market."""

import pandas as pd

from flexlib import Market
from flexlib.extensions import market_from_orders

YEN, ZONE = "¥", "Asia/Tokyo"
# In ¥/MWh. JEPX takes orders up to ¥999.99/kWh, and publishes no price below ¥0.01/kWh.
FIRM_PRICE, FLOOR = 999_000, 10
FLEXIBLE_SHARE, BAND = 0.5, 0.25  # our assumptions, close to those of our case study


def orders_from_curves(curves: pd.DataFrame) -> pd.DataFrame:
    """JEPX gives running totals by price. An order is the step from one total to the next."""
    curves = curves.set_axis(["day", "half_hour", "price", "sell", "buy", "area"], axis=1)
    country = curves[curves["area"].isna()]  # the other rows are for single areas
    day = pd.to_datetime(country["day"].astype(str))
    time = (day + (country["half_hour"] - 1) * pd.Timedelta("30min")).dt.tz_localize(ZONE)
    price = (1000 * country["price"]).round()  # from ¥/kWh to ¥/MWh
    totals = country.groupby([time.rename("time"), price])[["sell", "buy"]].max()
    sell = totals["sell"] - totals["sell"].groupby("time").shift(1, fill_value=0)
    buy = totals["buy"] - totals["buy"].groupby("time").shift(-1, fill_value=0)
    return pd.concat({"sell": sell, "buy": buy}, names=["side"]).rename("mw").reset_index()


def jepx_market(
    orders: pd.DataFrame, flexible_share: float = FLEXIBLE_SHARE, band: float = BAND
) -> Market:
    return market_from_orders(orders, FIRM_PRICE, flexible_share, band, currency=YEN)
