"""The words that mean the same in every layout. Headers are in the spelling of `header_key`."""

import re

# The headers that stand for each role without being named in an option.
ROLES = {
    "assortment": ("assortment", "offerset", "menu"),
    "choice": ("choice", "chosen"),
    "probability": ("probability", "prob"),
    "count": ("count", "counts"),
    "case": ("case", "caseid", "chid"),
    "alternative": ("alternative", "alt"),
    "available": ("available", "availability", "isavailable", "offered"),
    "slots": (),
    "date": ("date",),
    "period": ("period", "week"),
    "product": ("product",),
    "store": ("store", "storeid", "shop"),
    "units": ("units", "quantity"),
    "sales": ("sales",),
    "price": ("price",),
    "category": ("category",),
}
# These count only where no header above does.
RARE_ROLES = {
    "choice": ("depvar", "winner"),
    "available": ("avail", "av", "instock", "onoffer"),
    "slots": ("loser",),
    "units": ("qty", "unitssold"),
}
AVAILABILITY = {*ROLES["available"], *RARE_ROLES["available"]}
QUANTITY = {*ROLES["count"], *ROLES["units"], *RARE_ROLES["units"], "frequency", "n", "sold"}

NO_PURCHASE = re.compile(
    r"none(ofthese|oftheabove)?|(bought|chose)?nothing(bought|chosen)?|outside(option|good)?|optout"
    r"|no(purchase|sale|buy|choice)s?|non(buyer|purchase)s?|did(not|n['’]?t)(buy|purchase)|neither"
)
ALSO_PRODUCTS = {"nothing", "outside"}  # where they are listed as on offer
NO_PRODUCT = re.compile(
    r"#|id|no|nr|row|index|unnamed:\d+|(week)?day|month|year|time|hour|dayof(the)?(week|month|year)"
    r"|total(sold|sales|units)?|sum|(total)?(visitors|customers|footfall|traffic)|temperature"
)
CALENDAR = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|(day|week|wk|month)\d+"
    r"|(jan|febr?)(uary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|(sept?|nov|dec)(ember)?|oct(ober)?"
)
YEAR = re.compile(r"(q[1-4])?(19|20)\d\d(q[1-4])?")  # or else a product's code

# These match a cell as it stands, or in lower case.
YES, NO = {"1", "true", "yes", "y"}, {"0", "false", "no", "n"}
MISSING = {"", "na", "n/a", "#n/a", "nan", "null", ".", "-"}
TOTAL = re.compile(r"(?i)(grand |sub)?(totals?|sum):?")
MEAN = re.compile(r"(?i)(average|mean|avg)[.:]?")
PRICE = re.compile(r"(?i)(unit )?(price|cost)s?( each| ?\(.*\))?:?")
