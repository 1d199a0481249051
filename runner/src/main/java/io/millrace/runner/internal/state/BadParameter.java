package io.millrace.runner.internal.state;

import io.millrace.MillraceException;
import io.millrace.job.QueryException;
import io.millrace.runner.internal.http.Reply;
import java.util.function.Supplier;

/** A request has a parameter that is unknown, or whose value is of no use. */
final class BadParameter extends MillraceException {
  private static final long serialVersionUID = 1;

  private final String parameter;

  BadParameter(String parameter, String problem) {
    super("Bad parameter '" + parameter + "': " + problem);
    this.parameter = parameter;
  }

  Reply reply() {
    return new Reply(400, new Bodies.Invalid(MillraceException.reason(this), parameter));
  }

  /** Runs something, and lays it at one parameter's door if that finds an argument invalid. */
  static <R> R blaming(String parameter, Supplier<R> action) {
    try {
      return action.get();
    } catch (QueryException e) {
      throw e.kind() == QueryException.Kind.INVALID
          ? new BadParameter(parameter, MillraceException.reason(e))
          : e;
    }
  }
}
