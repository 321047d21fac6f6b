import { QueryClient, QueryClientProvider } from '@tanstack/react-query'
import { ApiError } from 'jsonapi-routes/client'
import { StrictMode, useState } from 'react'
import { createRoot } from 'react-dom/client'
import { NewTask } from './new-task.tsx'
import './style.css'
import { TaskList } from './task-list.tsx'

// A refusal would only be repeated, so only a failure of the server or network is tried again.
const retry = (failures: number, error: Error) =>
  failures < 1 && error instanceof ApiError && error.status >= 500

const queryClient = new QueryClient({ defaultOptions: { queries: { retry } } })

function App() {
  const [shown, setShown] = useState(true)
  return (
    <main>
      <header>
        <h1>Tasks</h1>
        <button onClick={() => setShown(!shown)}>{shown ? 'Hide list' : 'Show list'}</button>
      </header>
      <NewTask />
      {shown && <TaskList />}
    </main>
  )
}

createRoot(document.getElementById('root')!).render(
  <StrictMode>
    <QueryClientProvider client={queryClient}>
      <App />
    </QueryClientProvider>
  </StrictMode>,
)
