"""The signs and codes that stand beside amounts of money."""

# Unicode's currency symbols, alone or with a country's letters: $, R$, US$, $U, Mex$, GH₵.
# But M€ and K$ are millions and thousands.
_MAGNITUDE = r"(?:[KMBG]|MM|Mio|Mrd|Md|Mn|Bn)[$€£]"
_SYMBOL = rf"(?!{_MAGNITUDE})(?:[A-Z][A-Za-z]{{0,2}})?[$¢£¤¥֏؋৳฿៛\u20a0-\u20c0﷼](?:[A-Z]{{1,2}}|b)?"

# ISO 4217, with some withdrawn codes. Any three capitals would also take in "DRG 470" and "HIV 1".
_CODES = """
    AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP BYN
    BZD CAD CDF CHF CLF CLP CNY COP CRC CUC CUP CVE CZK DEM DJF DKK DOP DZD EGP ERN ESP ETB EUR FJD
    FKP FRF GBP GEL GHS GIP GMD GNF GTQ GYD HKD HNL HRK HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY
    KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR
    MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PTE PYG QAR RON RSD RUB
    RWF SAR SBD SCR SDG SEK SGD SHP SLE SLL SOS SRD SSP STN SVC SYP SZL THB TJS TMT TND TOP TRY TTD
    TWD TZS UAH UGX USD UYU UZS VEF VES VND VUV WST XAF XCD XCG XDR XOF XPF YER ZAR ZMW ZWG ZWL
"""
_ABBREVIATIONS = (
    r"[SB]/\.?|F? ?CFA|RMB?|[KTU][Ss]hs?\.?|(?:Bs|Gs|Rs|Rp|Kz|MT|Tk|Esc|Lps|[Kk]r|Fr)\.?"
    r"|zł|Kč|Ft|lei|元|円"
)
# A single letter must stand apart or lead grouped thousands, since R99 and Q21.1 are diagnoses.
_LETTER = r"[QLRKN](?:\.|(?= )|(?=\d{1,3},\d{3}))"

SIGN_AFTER = rf"{_SYMBOL}|{'|'.join(_CODES.split())}|{_ABBREVIATIONS}"
SIGN_BEFORE = rf"(?:{SIGN_AFTER})(?: ?\$)?|{_LETTER}"
