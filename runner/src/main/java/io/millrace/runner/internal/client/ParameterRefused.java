package io.millrace.runner.internal.client;

import io.millrace.MillraceException;

/** The job has refused one parameter of a request. The message says why, without naming it. */
public final class ParameterRefused extends MillraceException {
  private static final long serialVersionUID = 1;

  private final String parameter;

  ParameterRefused(String parameter, String error) {
    super(error.replace("Bad parameter '" + parameter + "': ", ""));
    this.parameter = parameter;
  }

  /** Returns the parameter's name in the HTTP API. */
  public String parameter() {
    return parameter;
  }
}
