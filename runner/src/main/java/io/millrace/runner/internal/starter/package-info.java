/** Writes the Maven project that a new user starts from. */
@NullMarked
package io.millrace.runner.internal.starter;

import org.jspecify.annotations.NullMarked;
