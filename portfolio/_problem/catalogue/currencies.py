"""How many decimals a currency is usually written with, after ISO 4217."""

import re
import unicodedata

_CODES = {
    0: "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX VND VUV XAF XOF XPF ¥ ￥ 円 ₩ ₫ Ft",
    2: """
        AED AFN ALL AMD AOA ARS AUD AWG AZN BAM BBD BDT BGN BMD BND BOB BRL BSD BTN BWP BYN BZD CAD
        CDF CHF CNY COP CRC CUP CVE CZK DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GTQ
        GYD HKD HNL HTG HUF IDR ILS INR IRR JMD KES KGS KHR KPW KYD KZT LAK LBP LKR LRD LSL MAD MDL
        MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD PAB PEN PGK PHP PKR
        PLN QAR RON RSD RUB SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SYP SZL THB TJS TMT TOP
        TRY TTD TWD TZS UAH USD UYU UZS VES WST XCD XCG YER ZAR ZMW ZWG
        US$ R$ C$ A$ Euro Euros euro euros eur usd gbp chf kr kr. zł Kč Fr.
    """,
    3: "BHD IQD JOD KWD LYD OMR TND",
}
_DECIMALS = {code: decimals for decimals, codes in _CODES.items() for code in codes.split()}


def currency_decimals(unit: str) -> int | None:
    """None if the unit does not begin with a currency, as `EUR` and `$/month` do."""
    first = re.split(r"[\s/,]", unit.strip())[0]
    is_a_sign = len(first) == 1 and unicodedata.category(first) == "Sc"
    return _DECIMALS.get(first, 2 if is_a_sign else None)
