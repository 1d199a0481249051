/** What a job measures of itself. Nothing here has a say in any result. */
@NullMarked
package io.millrace.scheduler.internal.activity;

import org.jspecify.annotations.NullMarked;
