import { useInfiniteQuery } from '@tanstack/react-query'
import type { RecordOf } from 'jsonapi-routes/client'
import type { datatypes } from '../server/datatypes.ts'
import { client } from './client.ts'
import { tasksQuery, useTaskWrite } from './queries.ts'

type Task = RecordOf<typeof datatypes, 'task', { include: ['owner'] }>

export function TaskList() {
  const query = useInfiniteQuery(tasksQuery)
  if (query.isPending) return <p role="status">Loading…</p>
  if (query.isError) {
    return (
      <p role="alert">
        The tasks could not be loaded. {query.error.message}{' '}
        <button onClick={() => query.refetch()}>Try again</button>
      </p>
    )
  }
  const tasks = query.data.pages.flatMap((page) => page.data)
  if (tasks.length === 0) return <p>Nothing to do.</p>
  return (
    <>
      <ul>
        {tasks.map((task) => (
          <TaskItem key={task.id} task={task} />
        ))}
      </ul>
      {query.hasNextPage && (
        <button disabled={query.isFetching} onClick={() => query.fetchNextPage()}>
          Show more
        </button>
      )}
    </>
  )
}

function TaskItem({ task }: { task: Task }) {
  const mark = useTaskWrite((done: boolean) => client.update('task', task.id, { done }))
  const remove = useTaskWrite((id: string) => client.remove('task', id))
  const error = mark.error ?? remove.error
  return (
    <li>
      <label>
        <input
          type="checkbox"
          checked={mark.isPending ? mark.variables : task.done}
          onChange={(event) => mark.mutate(event.target.checked)}
        />
        {task.title}
      </label>
      <small>{task.owner?.name}</small>
      <button
        aria-label={`Delete ${task.title}`}
        disabled={remove.isPending}
        onClick={() => remove.mutate(task.id)}
      >
        Delete
      </button>
      {error && <p role="alert">{error.message}</p>}
    </li>
  )
}
