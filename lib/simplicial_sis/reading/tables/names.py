"""What the name of a column says about it."""

import re

_PERSON = (
    "node|person|member|user|participant|name|tag|vertex|individual|author|student|pupil|actor|"
    "player|agent|employee|attendee|subject|animal|badge|device"
)
_END = (
    "source|target|from|to|src|dst|ego|alter|sender|receiver|recipient|caller|callee|who|whom|"
    "left|right|head|tail|follower|followee|infector|infectee"
)
#: For each role, its names in lower case, without spaces or punctuation.
ROLES = {
    "time": r"t|ts|when|epoch|(contact|start|unix|date)?time(stamp|step)?(s|sec|seconds|ms|utc)?",
    "day": r"date|day",
    # One of several columns of people.
    "partner": rf"[ijkuvabc]|({_END})(node)?(id)?|({_PERSON}|id|[pnv])(id)?(\d+|[abcij])(id)?",
    # The only column of people, as in a list of members.
    "person": rf"({_PERSON}|people)s?(id|name)?",
    "group": r"(group|(hyper)?edge|simplex|team|event|meeting|club|paper|gathering)s?(id|name)?",
    "weight": r"w|(edge)?weights?|count|strength",
    "index": r"index|unnamed\d*|",
    "detail": r"duration|value|type|label|year|id",
    "attribute": (
        r"age|sex|gender|class|grade|school|household|room|place|location|department|role|status|city|country|region|"
        r"height|width|length|size|mass|score|price|income|salary|amount|quantity|temperature|"
        r"month|hour|rank|degree|frequency|category|colou?r|e?mail|phone|(first|last|sur)name|"
        r"lat(itude)?|lon(gitude)?|[xyz]|key|description|title|cases|population"
    ),
}
PATTERNS = {role: re.compile(names) for role, names in ROLES.items()}
#: What pandas, R and Polars call columns that were given no names.
PLACEHOLDER = re.compile(r"\d+|[VX]\d+|(?i:col(umn)?[_ ]?\d+)")


def plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def role_of(name: str) -> str | None:
    name = plain(name)
    return next((role for role, names in PATTERNS.items() if names.fullmatch(name)), None)


def is_known(name: str) -> bool:
    """Whether a column of this name would hold times, people or groups."""
    return role_of(name) in ("time", "day", "partner", "person", "group")


def are_twins(first: str, second: str) -> bool:
    """Whether two names differ only as pig1 and pig2 do, or from_farm and to_farm."""
    marks = r"^(from|to|source|target)|([12ab]|from|to|source|target)$"
    stems = {re.sub(marks, "", plain(name)) for name in (first, second)}
    return len(stems) == 1 and plain(first) != plain(second)
