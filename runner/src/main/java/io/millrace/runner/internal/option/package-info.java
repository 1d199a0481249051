/** Fills in a command's options from the environment and a properties file. */
@NullMarked
package io.millrace.runner.internal.option;

import org.jspecify.annotations.NullMarked;
