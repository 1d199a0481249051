/** The line on a terminal that shows how far a restore or a catch-up has come. */
@NullMarked
package io.millrace.runner.internal.progress;

import org.jspecify.annotations.NullMarked;
