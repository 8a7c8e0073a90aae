"""What a scan tells the user."""

from dataclasses import dataclass, field

from spcmfh_app.sources.found import Skipped


@dataclass
class AddReport:
    added: int = 0
    changed: int = 0
    moved: int = 0
    unchanged: int = 0
    recaptioned: int = 0
    left_out: int = 0  # items that no source gives any more
    offline: int = 0
    skipped: list[Skipped] = field(default_factory=list)
    unmatched: list[Skipped] = field(default_factory=list)  # rows of tables, as "table, line 3"
    notes: list[str] = field(default_factory=list)
    lost_tables: list[str] = field(default_factory=list)  # gone, while their captions are kept

    @property
    def has_news(self) -> bool:
        return bool(self.added or self.changed or self.moved or self.recaptioned or self.left_out)

    def sentence(self) -> str:
        counts = {
            "added": self.added,
            "changed": self.changed,
            "moved": self.moved,
            "already there": self.unchanged,
            "no longer included": self.left_out,
            "offline": self.offline,
            "skipped": len(self.skipped),
        }
        parts = [f"{count:,} {what}" for what, count in counts.items() if count]
        if self.recaptioned:
            parts.append(f"new captions for {self.recaptioned:,}")
        if rows := len(self.unmatched):
            parts.append(f"{rows:,} caption {'row' if rows == 1 else 'rows'} not matched")
        return (", ".join(parts) or "Nothing found to add") + "."
