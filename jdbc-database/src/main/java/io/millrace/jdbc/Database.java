package io.millrace.jdbc;

import io.millrace.MillraceException;
import io.millrace.internal.Facade;
import io.millrace.internal.Facades;
import io.millrace.jdbc.internal.Login;
import java.time.Duration;

/**
 * Where a database is, and how to log in. It is an immutable value that holds no connection, and
 * whose passwords appear in no log or message. The driver must be on the job's class path.
 */
public final class Database extends Facade<Login> {
  private static final long serialVersionUID = 1;

  private Database(Login login) {
    super(login);
  }

  /** Takes a JDBC URL, such as {@code jdbc:postgresql://localhost/shop}. */
  public static Database at(String url) {
    return new Database(Login.at(url));
  }

  /** Sets the properties {@code user} and {@code password}. */
  public Database withLogin(String user, String password) {
    return with("user", user).with("password", password);
  }

  /** Passes a property to the driver. */
  public Database with(String property, String value) {
    return new Database(Facades.open(this).with(property, value));
  }

  /** Sets how long the database may stay silent before that is an outage. The default is 60 s. */
  public Database withTimeout(Duration timeout) {
    if (timeout.toSeconds() < 1 || timeout.toDays() > 7) {
      throw new MillraceException(
          "A database's timeout is " + timeout + ", but must be from a second to a week.");
    }
    return new Database(Facades.open(this).withTimeout(timeout));
  }

  @Override
  public String toString() {
    return Facades.open(this).toString();
  }
}
