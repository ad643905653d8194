"""What the name of a column says about it."""

import re

from ..labels import plain

_PERSON = (
    "node|person|member|user|participant|name|tag|vertex|individual|author|student|pupil|actor|"
    "player|agent|employee|attendee|subject|animal|badge|device"
)
_END = (
    "source|target|from|to|src|dst|ego|alter|sender|receiver|recipient|caller|callee|who|whom|"
    "left|right|head|tail|follower|followee|infector|infectee|parent|child|"
    "origin|destination"
)
#: Someone whom the person of a row names.
NAMED = "alter|friend|neighbou?r|contact|partner|nominee|choice|peer"
#: For each role, its names in lower case, without spaces or punctuation.
ROLES = {
    "time": r"t|ts|when|epoch|t?start|begin|onset|"
    r"(contact|start|begin|unix|date)?time(stamp|step|start)?(s|sec|seconds|ms|utc)?",
    "end": r"(t|time)?(end|stop|terminus|finish)(time)?(stamp)?(s|sec|seconds|ms|utc)?",
    "duration": r"duration(s|sec|seconds|ms)?",
    "day": r"date|day",
    # One of several columns of people.
    "partner": rf"[ijkuvabc]|({_END})(node)?(id)?|({_PERSON}|id|[pnv])(id)?(\d+|[abcij])(id)?|"
    rf"({NAMED})\d+",
    # The only column of people, as in a list of members.
    "person": rf"({_PERSON}|people)s?(id|name)?",
    "group": r"(group|(hyper)?edge|simplex|team|event|meeting|club|paper|gathering)s?(id|name)?",
    "weight": r"w|(edge)?weights?|count|strength|value",
    "index": r"index|unnamed\d*|",
    "kind": r"kind",
    "detail": r"type|label|year|id",
    "attribute": (
        r"(age|class|grade|school|house(hold)?|hh|home|family|room|place|location|department|ward|"
        r"village|city|country|region)(id|no|nr|number|code|name|group)?|sex|gender|role|status|"
        r"height|width|length|size|mass|score|price|income|salary|amount|quantity|temperature|"
        r"month|hour|rank|degree|frequency|category|colou?r|e?mail|phone|(first|last|sur)name|"
        r"lat(itude)?|lon(gitude)?|[xyz]|key|description|title|cases|population"
    ),
}
PATTERNS = {role: re.compile(names) for role, names in ROLES.items()}
#: What pandas, R and Polars call columns that were given no names.
PLACEHOLDER = re.compile(r"\d+|[VX]\d+|(?i:col(umn)?[_ ]?\d+)")


def role_of(name: str) -> str | None:
    name = plain(name)
    return next((role for role, names in PATTERNS.items() if names.fullmatch(name)), None)


def is_duration(name: str) -> bool:
    """Whether it says how long something lasts, perhaps in a unit of its own."""
    return re.fullmatch("duration.*|minutes|hours", plain(name)) is not None


def is_known(name: str) -> bool:
    """Whether a column of this name would hold times, people or groups."""
    return role_of(name) in ("time", "day", "partner", "person", "group")


def are_twins(first: str, second: str) -> bool:
    """Whether two names differ only as pig1 and pig2 do, or from_farm and to_farm."""
    marks = r"^(from|to|source|target)|([12ab]|from|to|source|target)$"
    stems = {re.sub(marks, "", plain(name)) for name in (first, second)}
    return len(stems) == 1 and plain(first) != plain(second)
