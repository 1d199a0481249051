package io.millrace.source.jdbc;

import io.millrace.MillraceException;
import io.millrace.internal.Facades;
import io.millrace.io.Input;
import io.millrace.io.Range;
import io.millrace.io.RangeReader;
import io.millrace.jdbc.Database;
import io.millrace.jdbc.internal.RowType;
import io.millrace.jdbc.internal.SqlValues;
import java.util.List;
import java.util.UUID;

/**
 * The rows of a query, as records, for a reference table or a dataset. Components are matched to
 * columns by name. Each read runs the query anew in one read-only transaction, so it gives the same
 * rows in the same order only while the data stands still and the query has an {@code ORDER BY}. It
 * is immutable: each option returns a changed copy.
 */
public final class JdbcQuery<T> implements Input<T> {
  private static final long serialVersionUID = 1;

  private final Database database;
  private final String sql;
  private final Class<T> type;

  @SuppressWarnings("serial") // An immutable list of the types that SqlValues takes.
  private final List<Object> parameters;

  private JdbcQuery(Database database, String sql, Class<T> type, List<Object> parameters) {
    this.database = database;
    this.sql = sql;
    this.type = RowType.checked(type);
    this.parameters = parameters;
  }

  /** Returns a query's rows. A component that no column could hold is refused at once. */
  public static <T extends Record> JdbcQuery<T> of(Database database, String sql, Class<T> type) {
    return new JdbcQuery<>(database, sql, type, List.of());
  }

  /** Binds values to the query's question marks, in order. */
  public JdbcQuery<T> withParameters(Object... values) {
    for (Object value : values) {
      if (!SqlValues.isBindable(value)) {
        throw new MillraceException(
            "A " + value.getClass().getName() + " cannot be a query's parameter.");
      }
    }
    return new JdbcQuery<>(database, sql, type, List.of(values));
  }

  /** Only running the query would show that nothing has changed, so every call differs. */
  @Override
  public List<Range> ranges(int wanted) {
    return List.of(new Range("query", UUID.randomUUID().toString(), 0, 1));
  }

  @Override
  public RangeReader<T> open() {
    return new QueryReader<>(Facades.open(database), sql, parameters, new RowType<>(type));
  }
}
