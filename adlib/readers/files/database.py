"""Tables that DuckDB scans, and how to open Parquet or a DataFrame as one.

No path and no column name is ever written into SQL. Paths are bound as parameters, and the
columns are renamed c0, c1, ... by position.
"""

from __future__ import annotations

import glob
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeAlias, TypeVar

import duckdb
import pandas as pd

from adlib.readers.text.cells import cell_text

Database: TypeAlias = duckdb.DuckDBPyConnection
Fetched = TypeVar("Fetched")

SAMPLE_ROWS = 1000


@dataclass(eq=False)
class Table:
    """A table that DuckDB can scan, and its first rows as text."""

    db: Database
    name: str  # what messages call it
    header: list[str]
    types: list[str]  # of the columns, in SQL
    sample: list[list[str]]
    row_count: int  # exact or estimated
    from_sql: str  # what follows FROM in a query
    parameters: dict[str, Any] = field(default_factory=dict)
    # The rest is for delimited text alone.
    delimiter: str | None = None
    broken_sql: str = "false"  # whether a row has the wrong number of fields
    repair: Callable[[], dict[str, Any]] | None = None  # gives the parameters of a clean copy

    def sample_of(self, column: int) -> list[str]:
        """The cells of a column in the first rows, but for the blank ones."""
        return [row[column] for row in self.sample if column < len(row) and row[column]]

    def samples(self) -> list[list[str]]:
        """The sample of every column."""
        return [self.sample_of(column) for column in range(len(self.header))]

    def select(self, what: str, fetch: Callable[[Any], Fetched], clauses: str = "") -> Fetched:
        """Run a query and fetch its result, from a repaired copy if DuckDB refuses the file."""
        query = f"SELECT {what} FROM {self.from_sql} {clauses}".rstrip()
        used = {name: value for name, value in self.parameters.items() if f"${name}" in query}
        try:
            return fetch(self.db.execute(query, used))
        except duckdb.Error:
            if self.repair is None:
                raise
            repair = self.repair
            self.repair = None  # it is tried only once
            self.parameters |= repair()
            return self.select(what, fetch, clauses)

    def select_all(self, what: str, clauses: str = "") -> list[tuple[Any, ...]]:
        """Every row of a query's result."""
        return self.select(what, lambda result: result.fetchall(), clauses)


@contextmanager
def workspace() -> Iterator[tuple[Database, Path]]:
    """A database that fetches no extension, and a scratch folder that is removed afterwards."""
    with TemporaryDirectory(prefix="adlib-") as folder:
        config: dict[str, Any] = {
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "temp_directory": folder,
        }
        with duckdb.connect(config=config) as db:
            db.execute("SET TimeZone = 'UTC'; SET enable_progress_bar = false")
            db.execute("SET streaming_buffer_size = '32MB'")
            # This optimisation makes try_cast strict, so that one blank cell would stop a read.
            db.execute("SET disabled_optimizers = 'type_pushdown'")
            yield db, Path(folder)


def open_parquet(db: Database, name: str, path: Path) -> Table:
    from_sql = "read_parquet($path, hive_partitioning = false)"
    return _open_typed(db, name, from_sql, {"path": glob.escape(str(path.resolve()))})


def open_frame(db: Database, frame: pd.DataFrame) -> Table:
    db.register("frame", frame.set_axis(sql_names(frame.shape[1]), axis=1))
    table = _open_typed(db, "the DataFrame", "frame", {})
    table.header = [cell_text(name) for name in frame.columns]
    return table


def with_named_index(frame: pd.DataFrame) -> pd.DataFrame:
    """A DataFrame with its index as columns, if that has names, as after a groupby."""
    has_names = all(name is not None and name not in frame for name in frame.index.names)
    return frame.reset_index() if has_names else frame


def sql_names(count: int) -> list[str]:
    """What SQL calls the first ``count`` columns."""
    return [f"c{k}" for k in range(count)]


def _open_typed(db: Database, name: str, from_sql: str, parameters: dict[str, Any]) -> Table:
    """A table that knows the names and the types of its own columns."""

    def rows_of(query: str) -> list[tuple[Any, ...]]:
        return db.execute(query, parameters).fetchall()

    columns = rows_of(f"DESCRIBE SELECT * FROM {from_sql}")
    from_sql += f" AS t({', '.join(sql_names(len(columns)))})"
    first_rows = rows_of(f"SELECT COLUMNS(*)::VARCHAR FROM {from_sql} LIMIT {SAMPLE_ROWS}")
    return Table(
        db,
        name,
        header=[cell_text(column[0]) for column in columns],
        types=[column[1] for column in columns],
        sample=[list(map(cell_text, row)) for row in first_rows],
        row_count=rows_of(f"SELECT count(*) FROM {from_sql}")[0][0],
        from_sql=from_sql,
        parameters=parameters,
    )
