package io.millrace.runner.internal.option;

/**
 * One value for an option.
 *
 * @param option its long name, with the dashes
 * @param origin the variable or property that gave it, for messages; the value may be a secret
 */
record Setting(String option, String value, String origin) {}
