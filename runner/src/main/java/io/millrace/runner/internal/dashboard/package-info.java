/** The web page that shows a job. Its files are resources beside these classes. */
@NullMarked
package io.millrace.runner.internal.dashboard;

import org.jspecify.annotations.NullMarked;
